package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import java.util.List;

/** Refuses the uses of a sensitive column that put one of its values into the run log. */
final class SensitiveCheck {
  private SensitiveCheck() {}

  static void run(List<Table> tables, SensitiveColumns sensitive, Spot top) {
    for (Table table : tables) {
      Spot spot = top.at(table.layer(), table.name());
      if (table instanceof WindowTable window
          && sensitive.contains(window.from(), window.window().time())) {
        refuse(spot.at("window", "time"), "\"time\"", table, window.window().time());
      }
      table.expectations().both().stream()
          .flatMap(rules -> rules.maxAge().keySet().stream())
          .filter(column -> sensitive.contains(table.name(), column))
          .forEach(
              column -> refuse(spot.at("expect", "max_age", column), "\"max_age\"", table, column));
    }
  }

  private static void refuse(Spot spot, String key, Table table, String column) {
    spot.report(
        key
            + " of table "
            + quote(table.name())
            + " names the sensitive column "
            + quote(column)
            + ", and the run log would hold its newest value. Name another column.");
  }
}
