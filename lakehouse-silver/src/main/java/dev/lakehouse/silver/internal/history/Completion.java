package dev.lakehouse.silver.internal.history;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Applies the rules of a contract that had to wait for the values which a partial record lacks. */
public interface Completion extends Serializable {
  /**
   * What the whole row comes to.
   *
   * @param fault why it must not be published; null if it may
   */
  record Verdict(boolean isFiltered, @Nullable String fault) {}

  /**
   * Computes columns in place.
   *
   * @param values start with the contract's columns, file and line
   * @param neverGiven the positions of the columns that no record of the key has had
   */
  Verdict apply(@Nullable Object[] values, int[] neverGiven);
}
