package dev.lakehouse.core.internal.loader;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.ChartRule;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Loads a gold table's {@code chart}. Its columns are checked once the table's are known. */
final class ChartLoader {
  private static final List<String> KEYS =
      List.of("type", "title", "x", "y", "series", "combine", "weight", "sort");

  private ChartLoader() {}

  static Optional<ChartRule> load(Section table) {
    Section chart = table.get("chart").section("the chart of " + table.description(), KEYS);
    Optional<ChartRule.Type> type =
        chart
            .require("type", "line")
            .choice("line", "bar")
            .map(key -> ChartRule.Type.valueOf(key.toUpperCase(Locale.ROOT)));
    Optional<String> title = chart.get("title").text();
    Optional<String> x = chart.require("x", "year").text();
    ImmutableList<String> y = chart.require("y", "total").texts();
    Optional<String> series = chart.get("series").text();
    boolean sums = chart.get("combine").choice("mean", "sum").equals(Optional.of("sum"));
    Optional<String> weight = chart.get("weight").text();
    boolean sortsByValue = chart.get("sort").choice("x", "y").equals(Optional.of("y"));
    if (series.isPresent() && y.size() > 1) {
      chart
          .get("series")
          .refuse(
              "stands beside several \"y\" columns, which are the series already. Keep one \"y\", or remove it.");
    }
    if (sums && weight.isPresent()) {
      chart.get("weight").refuse("has no effect on a sum. Remove it, or \"combine\".");
    }
    if (sortsByValue && type.equals(Optional.of(ChartRule.Type.LINE))) {
      chart.get("sort").refuse("is for bars, since a line follows \"x\". Remove it.");
    }
    if (type.isEmpty() || x.isEmpty() || y.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new ChartRule(type.get(), title, x.get(), y, series, sums, weight, sortsByValue));
  }
}
