package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Where a table begins below its titles and notes.
 *
 * @param row an index into the grid's rows
 */
record TableStart(int row, boolean isHeader) {
  /** How far down a header is looked for, among rows that are as wide as the table. */
  private static final int REACH = 40;

  private static final int MOST_HEADER_ROWS = 10;

  /** Banks and mainframes open a file with a record about the batch. */
  private static final Pattern BATCH_HEADER = Pattern.compile("HDR|HEADER");

  private static final int MOST_FACTS = 15;
  private static final Pattern PERIOD =
      Pattern.compile(
          "(?:(?:[A-Za-z]{3}|Q[1-4])[- ])?(?:1[789]|20)[0-9]{2}(?:[- /]?[A-Za-z0-9]{2,3})?");
  private static final Pattern RULE = Pattern.compile("[ :+]*+[-=*]{3}[-=*:+ ]*+");

  static TableStart find(Grid grid) {
    int width = grid.usualWidth();
    if (width < 2) {
      return at(grid, 0);
    }
    Row opening = grid.row(0);
    if (grid.size() > 1
        && BATCH_HEADER.matcher(opening.first()).matches()
        && countValues(opening) > 0
        && !grid.row(1).first().equals(opening.first())) {
      return at(grid, 1);
    }
    if (startsWithATable(grid)) {
      return new TableStart(0, /* isHeader= */ true);
    }
    int first = grid.firstOfWidth(width);
    int start = belowTitles(grid, first, width);
    HeaderEvidence evidence = grid.evidenceOn(start);
    if (start > first || evidence == HeaderEvidence.NAMES) {
      return at(grid, start);
    }
    // The rows just above may be the header and records, whose widths are off. Dropping them would
    // lose data.
    int top = start;
    while (top > 0
        && (!grid.row(top).afterBlank() || evidence == HeaderEvidence.VALUES)
        && isTabular(grid, grid.row(top - 1), width)) {
      top--;
    }
    return top == start ? at(grid, start) : new TableStart(top, hasMostlyWords(grid.row(top)));
  }

  static TableStart at(Grid grid, int row) {
    return new TableStart(row, grid.evidenceOn(row) != HeaderEvidence.VALUES);
  }

  /**
   * How many rows below the header are rules of dashes, or units and further names above columns of
   * values.
   */
  static int furtherHeaderRows(Grid grid, int header) {
    return Math.max(factsBelow(grid, header), namesBelow(grid, header));
  }

  /**
   * Facts about a series, such as its unit and its release date, each with its name where the
   * records have their time.
   */
  private static int factsBelow(Grid grid, int header) {
    int width = grid.row(header).width();
    Set<String> names = new HashSet<>();
    for (Row row : grid.from(header + 1)) {
      String name = row.first();
      if (row.width() > width
          || !name.matches("\\p{L}.*")
          || CellKind.of(name) != CellKind.TEXT
          || isATime(name)) {
        break;
      }
      // A word that comes twice stands for a missing time.
      if (!names.add(name)) {
        return 0;
      }
    }
    int facts = names.size();
    List<List<String>> below = grid.recordsFrom(header + 1 + facts, width);
    return width > 1
            && facts > 1
            && facts <= MOST_FACTS
            && below.size() > facts
            && 10 * below.stream().filter(row -> isATime(row.get(0))).count() >= 9L * below.size()
        ? facts
        : 0;
  }

  private static boolean isATime(String cell) {
    return PERIOD.matcher(cell).matches() || CellKind.of(cell) == CellKind.TIME;
  }

  private static int namesBelow(Grid grid, int header) {
    List<Row> rows = grid.rows();
    int width = rows.get(header).width();
    if (width == 1) {
      return header + 1 < rows.size() && isRule(rows.get(header + 1).cells()) ? 1 : 0;
    }
    int end = header + 1;
    while (end < Math.min(rows.size(), header + MOST_HEADER_ROWS)
        && rows.get(end).isSound(width)
        && countValues(rows.get(end)) == 0) {
      end++;
    }
    List<Row> words = rows.subList(header + 1, end);
    if (!words.isEmpty() && isRule(words.get(0))) {
      return 1;
    }
    // Printed tables number their columns below the units.
    int numbering =
        !words.isEmpty() && end < rows.size() && numbersItsColumns(rows.get(end)) ? 1 : 0;
    List<List<String>> below = grid.recordsFrom(end + numbering, width);
    List<List<String>> labels =
        words.stream().map(row -> HeaderEvidence.labels(row.cells(), below)).toList();
    // One word among numbers is a bad value, and one that comes again is a null marker.
    boolean areLabels =
        labels.stream().noneMatch(List::isEmpty)
            && labels.stream().flatMap(List::stream).distinct().count() > 1;
    if (areLabels && below.size() > words.size()) {
      return words.size() + numbering;
    }
    // Like the header, a row of units is empty above the column that labels the records.
    boolean areUnits =
        words.size() == 1
            && !below.isEmpty()
            && !labels.get(0).isEmpty()
            // A dash stands above a column that has no unit.
            && labels.get(0).size() + Collections.frequency(words.get(0).cells(), "-")
                == words.get(0).filled()
            && words.get(0).first().isBlank()
            && below.stream().noneMatch(row -> row.get(0).isBlank());
    return areUnits ? 1 + numbering : 0;
  }

  /**
   * A later row of other names that starts as the header does, as each section of some exports has.
   */
  static Optional<Row> otherHeader(Row header, List<Row> body) {
    String first = header.first();
    return body.stream()
        .filter(
            row ->
                !first.isBlank()
                    && !row.afterBlank()
                    && row.first().equals(first)
                    && row.width() == header.width()
                    && row.filled() > 1)
        .filter(
            row ->
                countValues(row) == 0
                    && !HeaderNames.distinct(row.cells())
                        .equals(HeaderNames.distinct(header.cells())))
        .filter(any -> countValues(body.get(0)) > 0)
        .findFirst();
  }

  private static boolean numbersItsColumns(Row row) {
    List<String> numbers = row.cells().stream().skip(1).map(String::strip).toList();
    return numbers.size() > 1
        && row.first().isBlank()
        && IntStream.range(0, numbers.size())
            .allMatch(i -> numbers.get(i).equals(Integer.toString(i + 1)));
  }

  static boolean isRule(Row row) {
    // In a box of one column, the rule is one cell. Three dashes alone may be a missing value.
    return (row.filled() > 1 || (row.width() > 1 && String.join("", row.cells()).contains("-----")))
        && isRule(row.cells());
  }

  static boolean isRule(List<String> cells) {
    return RULE.matcher(String.join("", cells)).matches();
  }

  /** Of several tables in one file the first is read, although it may be the smaller. */
  private static boolean startsWithATable(Grid grid) {
    Row first = grid.row(0);
    return first.width() > 2
        && first.filled() == first.width()
        && !isComment(first)
        && grid.size() > 2
        && grid.row(1).isSound(first.width())
        && grid.row(2).isSound(first.width())
        && !grid.row(1).afterBlank()
        && grid.evidenceOn(0) == HeaderEvidence.NAMES;
  }

  /** A spreadsheet pads titles with delimiters, so their width does not give them away. */
  private static int belowTitles(Grid grid, int first, int width) {
    List<Row> rows = grid.rows();
    int end = Math.min(rows.size(), first + REACH);
    int fullest =
        rows.subList(first, end).stream()
            .filter(row -> row.width() == width)
            .mapToInt(Row::filled)
            .max()
            .orElse(0);
    int next = first;
    while (next < end && (isTitle(rows.get(next), width, fullest) || isSentence(grid, next))) {
      next++;
    }
    int start = next < end && next > first && isBelowTitles(grid, first, next) ? next : first;
    boolean couldBeHeader = rows.get(start).filled() == fullest && hasMostlyWords(rows.get(start));
    // Notes such as "Exported,2024-01-31" can fill a row, but an empty line sets them off.
    for (int i = start + 1; i < end; i++) {
      Row row = rows.get(i);
      if (row.afterBlank()
          && row.width() == width
          && row.filled() == fullest
          && hasMostlyWords(row)
          && grid.evidenceOn(i) == HeaderEvidence.NAMES) {
        return !couldBeHeader || areNotes(grid, start, i) ? i : start;
      }
    }
    return start;
  }

  /**
   * The rows above a gap could be a header and its records, so the row below it must be a header
   * beyond doubt.
   */
  private static boolean areNotes(Grid grid, int from, int header) {
    Row names = grid.row(header);
    List<List<String>> below = grid.recordsFrom(header + 1, names.width());
    return header - from > 1
        && header - from <= MOST_HEADER_ROWS
        && below.size() > 1
        && grid.rows().subList(from + 1, header).stream().anyMatch(TableStart::hasMostlyWords)
        && Set.copyOf(HeaderEvidence.labels(names.cells(), below)).size() > 1;
  }

  /** A title with as many commas as the header below it. */
  private static boolean isSentence(Grid grid, int index) {
    return index + 1 < grid.size()
        && grid.isProse(grid.row(index))
        && !grid.isProse(grid.row(index + 1))
        && hasMostlyWords(grid.row(index + 1))
        && grid.evidenceOn(index + 1) == HeaderEvidence.NAMES;
  }

  private static boolean isTitle(Row row, int width, int fullest) {
    if (row.width() != width || isComment(row)) {
      return true;
    }
    // An empty first name stands above an index column.
    boolean lacksOnlyTheFirst = row.filled() == width - 1 && row.first().isBlank();
    return !lacksOnlyTheFirst
        && (2 * row.filled() <= fullest
            || (row.filled() < fullest && row.first().strip().endsWith(":")));
  }

  private static boolean isBelowTitles(Grid grid, int first, int next) {
    Row row = grid.row(next);
    List<Row> above = grid.rows().subList(first, next);
    return switch (grid.evidenceOn(next)) {
      case NAMES -> true;
      case NONE ->
          hasMostlyWords(row)
              && (row.afterBlank()
                  || above.stream().allMatch(title -> title.filled() == 1 || isComment(title)));
      case VALUES ->
          !isCommentedHeader(above, row)
              && above.stream().allMatch(title -> isTitleOfValues(title, row));
    };
  }

  /** One comment with a word for each column is the header. */
  private static boolean isCommentedHeader(List<Row> above, Row values) {
    return above.size() == 1 && isComment(above.get(0)) && above.get(0).filled() == values.width();
  }

  private static boolean isTitleOfValues(Row title, Row values) {
    return isComment(title)
        || (title.filled() == 1 && values.filled() > 2 && hasMostlyWords(title));
  }

  private static boolean isTabular(Grid grid, Row row, int width) {
    return row.filled() > 1 && 2 * row.width() >= width && !isComment(row) && !grid.isProse(row);
  }

  static boolean isComment(Row row) {
    String first = row.first();
    return first.startsWith("# ") || first.startsWith("##") || first.startsWith("//");
  }

  /** Whether under a quarter of the filled cells are values. */
  private static boolean hasMostlyWords(Row row) {
    return 4 * countValues(row) < row.filled();
  }

  /** The cells that are numbers, dates and the like. */
  static long countValues(Row row) {
    return row.cells().stream()
        .map(CellKind::of)
        .filter(kind -> kind != CellKind.TEXT && kind != CellKind.EMPTY)
        .count();
  }
}
