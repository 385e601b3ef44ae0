/**
 * What commands print. {@code RowFormat} prints any rows as a table, as CSV or as JSON, and each
 * {@code Printer} has the text and the JSON of one command.
 */
@NullMarked
package dev.lakehouse.app.internal.print;

import org.jspecify.annotations.NullMarked;
