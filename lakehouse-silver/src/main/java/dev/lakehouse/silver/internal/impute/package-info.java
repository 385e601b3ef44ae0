/** Caps outliers and fills gaps, from the statistics of a table's accepted rows. */
@NullMarked
package dev.lakehouse.silver.internal.impute;

import org.jspecify.annotations.NullMarked;
