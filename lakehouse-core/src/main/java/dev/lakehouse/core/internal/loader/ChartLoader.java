package dev.lakehouse.core.internal.loader;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.ChartRule;
import java.util.Optional;

/** Loads a gold table's {@code chart}. Its columns are checked once the table's are known. */
final class ChartLoader {

  private ChartLoader() {}

  static Optional<ChartRule> load(Section table) {
    Section chart = table.part("chart");
    Optional<ChartRule.Type> type = chart.require("type", "line").choice(ChartRule.Type.class);
    Optional<String> title = chart.get("title").text();
    Optional<String> x = chart.require("x", "year").text();
    ImmutableList<String> y = chart.require("y", "total").texts();
    Optional<String> series = chart.get("series").text();
    boolean sums = chart.get("combine").chooses("mean", "sum");
    Optional<String> weight = chart.get("weight").text();
    boolean sortsByValue = chart.get("sort").chooses("x", "y");
    if (series.isPresent() && y.size() > 1) {
      chart.refuse(
          "series",
          "stands beside several \"y\" columns, which are the series already. Keep one \"y\", or remove it.");
    }
    if (sums && weight.isPresent()) {
      chart.refuse("weight", "has no effect on a sum. Remove it, or \"combine\".");
    }
    if (sortsByValue && type.equals(Optional.of(ChartRule.Type.LINE))) {
      chart.refuse("sort", "is for bars, since a line follows \"x\". Remove it.");
    }
    if (type.isEmpty() || x.isEmpty() || y.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new ChartRule(type.get(), title, x.get(), y, series, sums, weight, sortsByValue));
  }
}
