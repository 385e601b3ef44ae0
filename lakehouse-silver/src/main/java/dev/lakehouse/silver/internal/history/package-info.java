/** Turns the events of each key into its row and its versions, for tables whose rows change. */
@NullMarked
package dev.lakehouse.silver.internal.history;

import org.jspecify.annotations.NullMarked;
