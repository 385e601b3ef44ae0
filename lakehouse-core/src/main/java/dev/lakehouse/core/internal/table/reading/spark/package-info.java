/** Gives Spark a table's files to scan. */
package dev.lakehouse.core.internal.table.reading.spark;
