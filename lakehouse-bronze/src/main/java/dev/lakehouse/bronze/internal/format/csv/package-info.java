/**
 * Reads delimited text, with true line numbers and recovery from broken records. From bytes
 * upwards, it goes through {@code RecordScanner}, {@code TableScanner} and {@code
 * DelimitedRecords}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.format.csv;

import org.jspecify.annotations.NullMarked;
