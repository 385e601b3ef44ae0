/**
 * Applies a contract to records, and accounts for each of them. Start reading at {@code
 * SilverBuild}.
 *
 * <p>Comments name a contract's steps by number: 1 reads each column as its type, 2 computes, 3
 * filters and 4 checks, all in {@code RowJudge}; 5 keeps one row for each key, in {@code
 * Duplicates}; and 6 caps and fills, in {@code Gaps}.
 */
@NullMarked
package dev.lakehouse.silver.internal;

import org.jspecify.annotations.NullMarked;
