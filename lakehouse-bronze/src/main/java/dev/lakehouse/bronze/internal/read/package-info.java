/**
 * Binds landed files to columns, and reads their records with or without Spark. Start reading at
 * {@link dev.lakehouse.bronze.internal.read.SourceScan}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.read;

import org.jspecify.annotations.NullMarked;
