package dev.lakehouse.app.internal.report;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;

/**
 * What a table is for, and how it is made.
 *
 * @param sql empty for a table that no query of the user's makes
 * @param columns each with its description and with where it comes from
 */
record Definition(String description, String sql, PageTable columns) {
  private static final int MOST_COLUMNS = 250;
  private static final int MOST_ORIGINS = 8;
  private static final int LONGEST_SQL = 20_000;

  static Definition of(TableDescription table) {
    List<List<PageCell>> rows = new ArrayList<>();
    for (TableDescription.Origin origin : Iterables.limit(table.lineage(), MOST_COLUMNS)) {
      String from =
          table.isSilver()
              ? String.join(", or else ", origin.from())
              : PageCell.some(origin.from(), MOST_ORIGINS);
      String text = CharMatcher.whitespace().collapseFrom(origin.description().orElse(""), ' ');
      rows.add(List.of(PageCell.value(origin.column()), PageCell.text(from), PageCell.text(text)));
    }
    return new Definition(
        table.description().orElse(""),
        Words.clip(table.sql().orElse(""), LONGEST_SQL),
        PageTable.of(List.of("column", "comes from", "description"), rows));
  }
}
