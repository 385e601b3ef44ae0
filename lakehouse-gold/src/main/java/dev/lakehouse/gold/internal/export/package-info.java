/** Writes a table to a file or a database. */
@NullMarked
package dev.lakehouse.gold.internal.export;

import org.jspecify.annotations.NullMarked;
