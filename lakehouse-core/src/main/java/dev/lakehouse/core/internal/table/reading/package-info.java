/** Reads a table without Spark, and skips files by their statistics. */
package dev.lakehouse.core.internal.table.reading;
