/**
 * How a column writes its numbers and dates. Bronze feeds values to a {@code ColumnEvidence}, the
 * ledger stores its {@code Verdict}, and silver reads by the {@code Notation} in that.
 */
@NullMarked
package dev.lakehouse.core.internal.notation;

import org.jspecify.annotations.NullMarked;
