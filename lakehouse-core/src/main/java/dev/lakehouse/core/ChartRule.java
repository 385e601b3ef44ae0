package dev.lakehouse.core;

import com.google.common.collect.Streams;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How the report draws a gold table.
 *
 * @param sums whether rows that share a point are added up, and not averaged
 * @param weight the column that says how much a row counts
 * @param sortsByValue whether the highest bar comes first
 */
public record ChartRule(
    Type type,
    Optional<String> title,
    String x,
    List<String> y,
    Optional<String> series,
    boolean sums,
    Optional<String> weight,
    boolean sortsByValue) {
  /** How the values are drawn. */
  public enum Type {
    LINE,
    BAR
  }

  public List<String> columns() {
    return Streams.concat(Stream.of(x), y.stream(), series.stream(), weight.stream()).toList();
  }
}
