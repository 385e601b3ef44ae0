/**
 * Applies a contract to one record at a time. {@code ContractPlan} prepares it, and {@code
 * RowValidator} gives a {@code ValidatedRow}.
 */
@NullMarked
package dev.lakehouse.silver.internal.contract;

import org.jspecify.annotations.NullMarked;
