/**
 * Reads delimited text and JSON in plain Java, with true line numbers and recovery from broken
 * records. Start reading at {@link dev.lakehouse.bronze.internal.scan.Survey}, which says how a
 * file is written, and {@link dev.lakehouse.bronze.internal.scan.Records}, which is what a task
 * reads.
 *
 * <p>From bytes upwards, delimited text goes through {@code RecordScanner}, {@code TableScanner}
 * and {@code DelimitedRecords}, and JSON through {@code JsonScanner}, {@code JsonTrees} and {@code
 * TreeRecords}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.scan;

import org.jspecify.annotations.NullMarked;
