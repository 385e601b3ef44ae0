package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How a column's gaps are filled.
 *
 * @param by the columns whose values form the groups that are filled separately
 * @param countsMissingAsZero whether gaps enter the statistic as zeros, or not at all
 * @param fallback used in a group where {@code with} gives zero or nothing
 */
public record Imputation(
    Statistic with,
    ImmutableList<String> by,
    boolean zeroIsMissing,
    boolean countsMissingAsZero,
    Optional<Statistic> fallback) {
  public List<Statistic> statistics() {
    return Stream.concat(Stream.of(with), fallback.stream()).toList();
  }
}
