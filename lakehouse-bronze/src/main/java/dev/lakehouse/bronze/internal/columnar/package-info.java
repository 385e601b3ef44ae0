/**
 * Parquet and ORC as sources, read without Spark. Start reading at {@link
 * dev.lakehouse.bronze.internal.columnar.ColumnarRows}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.columnar;

import org.jspecify.annotations.NullMarked;
