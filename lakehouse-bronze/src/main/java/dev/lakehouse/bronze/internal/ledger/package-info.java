/**
 * The record of what has landed in a source, with its checks and its recovery. Start reading at
 * {@code Ledger}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.ledger;

import org.jspecify.annotations.NullMarked;
