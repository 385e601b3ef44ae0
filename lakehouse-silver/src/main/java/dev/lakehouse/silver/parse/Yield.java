package dev.lakehouse.silver.parse;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How much a recipe makes. {@link Yields#parse} gives one. */
public final class Yield {
  /** The unit of every count of servings, portions or people. */
  public static final String SERVINGS = "servings";

  private final double count;
  private final Optional<String> unit;

  // No record: its constructor would be public, and could never take another part.
  Yield(double count, Optional<String> unit) {
    this.count = count;
    this.unit = unit;
  }

  /** The number of servings or items. For a range it is the midpoint. */
  public double count() {
    return count;
  }

  /** {@link #SERVINGS}, or the item as it was written, in lower case; empty if none is named. */
  public Optional<String> unit() {
    return unit;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Yield that
        && Double.compare(count, that.count) == 0
        && unit.equals(that.unit);
  }

  @Override
  public int hashCode() {
    return Objects.hash(count, unit);
  }

  @Override
  public String toString() {
    return "Yield[count=" + count + ", unit=" + unit + "]";
  }
}
