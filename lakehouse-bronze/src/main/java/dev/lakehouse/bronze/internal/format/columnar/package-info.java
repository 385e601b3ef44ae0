/**
 * Parquet and ORC as sources, read without Spark. Start reading at {@link
 * dev.lakehouse.bronze.internal.format.columnar.ColumnarRows}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.format.columnar;

import org.jspecify.annotations.NullMarked;
