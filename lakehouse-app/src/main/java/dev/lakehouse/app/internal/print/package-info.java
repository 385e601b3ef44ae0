/**
 * What commands print with. {@code RowFormat} prints any rows as a table, as CSV or as JSON, and
 * {@code Json} makes the objects of {@code --json}.
 */
@NullMarked
package dev.lakehouse.app.internal.print;

import org.jspecify.annotations.NullMarked;
