/**
 * Rows as plain Java values. {@code ParquetValues}, {@code OrcReader} and {@code SparkRows} give
 * them, and a {@code Search} narrows them.
 */
@NullMarked
package dev.lakehouse.core.internal.rows;

import org.jspecify.annotations.NullMarked;
