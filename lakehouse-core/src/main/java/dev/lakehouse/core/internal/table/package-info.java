/**
 * Table storage. Spark writes Parquet or ORC files into a staging folder; once they are checked,
 * they are committed through Delta Kernel or as a plain folder. Neither committing nor listing a
 * table starts a Spark job.
 *
 * <p>Follow a table's way: {@code TableSink} writes a {@code StagedTable}, and {@code TableStore}
 * commits it to a {@code DeltaFolder} or a {@code PlainVersion}. The store gives it back as {@code
 * TableFiles}, which {@code SparkTable} reads in Spark and {@code TableRows} without.
 */
@NullMarked
package dev.lakehouse.core.internal.table;

import org.jspecify.annotations.NullMarked;
