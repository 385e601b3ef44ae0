package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Remarked;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Warns of values that were read, and may still give a wrong answer. */
final class RemarkWarnings {
  private RemarkWarnings() {}

  /** {@code fresh} is the account of the records that this run has read. */
  static List<String> of(SilverTable table, RowAccount whole, RowAccount fresh) {
    List<String> warnings = new ArrayList<>();
    for (ColumnRule column : table.contract().columns()) {
      String subject =
          "Column " + quote(column.name()) + " of table " + quote(table.name()) + " has ";
      Long rows = fresh.remarks().getOrDefault(column.name(), Map.of()).get(Remarked.REPEATED_HOUR);
      if (rows != null) {
        warnings.add(
            subject
                + count(rows, "time")
                + " "
                + Remarked.REPEATED_HOUR
                + " when the clocks go back. Each is read as the earlier of the two.");
      }
      Map<String, Long> currencies =
          Maps.filterKeys(
              whole.remarks().getOrDefault(column.name(), Map.of()), Remarked::namesACurrency);
      if (areMixed(currencies.keySet()) && !keepsCurrencyOf(column, table)) {
        warnings.add(
            subject
                + "several currencies, so its amounts must not be added up: "
                + currencies.entrySet().stream()
                    .map(each -> Words.number(each.getValue()) + " " + each.getKey())
                    .collect(joining(", "))
                + ". Read the same field with parse: currency into another column, and group by that.");
      }
    }
    return warnings;
  }

  private static boolean areMixed(Set<String> currencies) {
    return currencies.size() > 1 && !currencies.equals(Set.of("in $", "in USD"));
  }

  private static boolean keepsCurrencyOf(ColumnRule amount, SilverTable table) {
    return table.contract().columns().stream()
        .flatMap(column -> column.reading().stream())
        .anyMatch(
            reading ->
                reading.parser().equals(Optional.of("currency"))
                    && Names.loose(reading.from().get(0))
                        .equals(Names.loose(amount.reading().orElseThrow().from().get(0))));
  }
}
