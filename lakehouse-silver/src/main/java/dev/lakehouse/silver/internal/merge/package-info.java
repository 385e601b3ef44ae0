/**
 * Turns validated rows into a table, or into its next version, and accounts for each. Start reading
 * at {@code SilverBuild} and {@code MergeRule}.
 */
@NullMarked
package dev.lakehouse.silver.internal.merge;

import org.jspecify.annotations.NullMarked;
