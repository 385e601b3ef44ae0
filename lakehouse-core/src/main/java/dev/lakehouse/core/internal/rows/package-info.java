/**
 * Rows as plain Java values. Start at {@code Rows}: a {@code Search} narrows them, and {@code
 * Cells} and {@code Lines} turn them into text, CSV or JSON.
 */
@NullMarked
package dev.lakehouse.core.internal.rows;

import org.jspecify.annotations.NullMarked;
