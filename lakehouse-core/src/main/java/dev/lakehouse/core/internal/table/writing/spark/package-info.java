/** Writes a dataset's rows into data files. */
package dev.lakehouse.core.internal.table.writing.spark;
