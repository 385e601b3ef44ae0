/**
 * Plans and stages a silver table. Start reading at {@code SilverBuilder}.
 *
 * <p>Comments name a contract's steps by number: 1 reads each column as its type, 2 computes, 3
 * filters and 4 checks, all in {@code RowValidator}; 5 keeps one row for each key, in a {@code
 * MergeRule}; and 6 caps and fills, in {@code Imputer}.
 */
@NullMarked
package dev.lakehouse.silver.internal;

import org.jspecify.annotations.NullMarked;
