/** Spark's readers and writers of Parquet and ORC. */
package dev.lakehouse.core.internal.table.files.spark;
