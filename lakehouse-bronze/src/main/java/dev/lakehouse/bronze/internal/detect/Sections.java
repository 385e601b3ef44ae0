package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Optional;

/**
 * A report of several tables, each below comments or an empty line. Its first table must be judged
 * alone, since the others may outnumber it in any width.
 *
 * @param first the rows of the first table, with what stands above it
 * @param next the header of the second table
 * @param endLine the first line that is no longer the first table's
 */
record Sections(Grid first, Row next, long endLine) {
  /**
   * A statement often has a block or two of facts about the account above its one table. So it
   * takes this many further headers, or one that both an empty line and comments set off.
   */
  private static final int BEYOND_DOUBT = 3;

  static Optional<Sections> find(Grid grid) {
    List<Row> rows = grid.rows();
    List<String> names = null;
    Sections found = null;
    int evidence = 0;
    for (int i = 0; i + 1 < rows.size(); i++) {
      int top = i;
      while (top > 0 && isComment(rows.get(top - 1)) && !isComment(rows.get(i))) {
        top--;
      }
      boolean afterBlank = rows.subList(top, i + 1).stream().anyMatch(Row::afterBlank);
      if (!(i == 0 || top < i || afterBlank) || !isHeader(rows.get(i), rows.get(i + 1))) {
        continue;
      }
      if (names == null) {
        names = rows.get(i).cells();
      } else if (!names.equals(rows.get(i).cells())) {
        evidence += top < i && afterBlank ? BEYOND_DOUBT : 1;
        if (found == null) {
          Grid first = new Grid(grid.syntax(), rows.subList(0, top), /* cut= */ false);
          found = new Sections(first, rows.get(i), rows.get(top).line());
        }
      }
    }
    return evidence < BEYOND_DOUBT ? Optional.empty() : Optional.ofNullable(found);
  }

  String note(long firstLine) {
    return "it holds several tables. Only the first is read, which starts on line "
        + Words.number(firstLine)
        + ", and all lines from "
        + Words.number(endLine)
        + " on are quarantined. Export one table to a file, or read another in a source of its own: the next needs skip_lines: "
        + (next.line() - 1)
        + ".";
  }

  private static boolean isHeader(Row row, Row below) {
    return row.filled() > 1
        && !isComment(row)
        && TableStart.countValues(row) == 0
        && row.cells().stream().noneMatch(Footer::standsForAValue)
        && below.isSound(row.width())
        && !below.afterBlank()
        && TableStart.countValues(below) > 0;
  }

  private static boolean isComment(Row row) {
    return TableStart.isComment(row) || row.first().equals("#");
  }
}
