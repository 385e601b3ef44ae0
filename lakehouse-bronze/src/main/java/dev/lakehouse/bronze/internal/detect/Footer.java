package dev.lakehouse.bronze.internal.detect;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.csv.Shapes;
import dev.lakehouse.bronze.internal.format.csv.TableScanner;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Numeral;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Finds the total and the notes at a table's end that are as wide as its records. It is shown every
 * sound record.
 */
final class Footer {
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt)(?: ?[:(].*)?|trl|tlr|(?:closing|ending) balance|endsaldo|kontostand");

  /** The letters that {@link #TOTAL} can start with, which spare most records the pattern. */
  private static final String TOTAL_INITIALS = "cegkst";

  private static final Pattern NOTE =
      Pattern.compile(
          "(?:(?:data )?sources?|(?:foot)?notes?|quelle|(?:quellen|fuente|fonte|bron|anmerkung(?:en)?|stand) ?:|copyright|©|\\*+|_{3,}|end of (?:report|file)"
              + "|(?:generated|exported|created|printed) (?:on|by|at)|last updated?|[(\\[]?[0-9]{1,2}[)\\]/] )(?!(?<=\\p{L})\\p{L}).*",
          Pattern.DOTALL);

  /** As database shells end their output. */
  private static final Pattern ROW_COUNT =
      Pattern.compile(
          "\\([0-9,.]+ (?:rows?|row\\(s\\)|zeilen?|lignes?|filas?|righe|linhas?)(?: affected)?\\)|[0-9,.]+ (?:rows?|record\\(s\\)) (?:selected|in set).*");

  private static final int MOST_TOTALS = 5;

  /** Fewer numbers add up by chance. */
  private static final int LEAST_TERMS = 3;

  /** More blank lines than this are a habit of the file, and set nothing off. */
  private static final int MOST_GAPS = 3;

  private static final int WORDS_OF_A_SENTENCE = 7;

  /** In so narrow a table, a record may well have one value only. */
  private static final int FEW_COLUMNS = 3;

  private static final Pattern NO_VALUE =
      Pattern.compile("(?i)unknown|missing|pending|error|tb[acd]|\\W*");

  private final Charset charset;
  private final Shapes shapes;
  private final int width;
  private boolean sawRowCount;
  private long gaps;

  /** Where another table starts, or 0. */
  private long otherTable;

  private boolean otherHasRecords;

  private long dataRecords;

  private long totals;

  /** The labels of the totals since the last record of data. */
  private final Set<String> lastLabels = new HashSet<>();

  private long expectedLine;

  /** Where the totals and notes since the last record of data start, or 0. */
  private long start;

  Footer(Charset charset, Shapes shapes) {
    this.charset = charset;
    this.shapes = shapes;
    width = shapes.letters().length();
  }

  void add(TableScanner table) {
    RecordScanner record = table.record();
    boolean afterGap = record.line() > expectedLine && dataRecords > 0;
    expectedLine = record.line() + record.lines();
    gaps += afterGap ? 1 : 0;
    if (otherTable > 0) {
      otherHasRecords = true;
      return;
    }
    if ((afterGap || start > 0)
        && gaps > 0
        && gaps <= MOST_GAPS
        && dataRecords > 1
        && isAHeader(record.cells(charset))) {
      otherTable = record.line();
      return;
    }
    String label = table.label();
    boolean isTotal =
        !label.isEmpty()
            && TOTAL_INITIALS.indexOf(label.charAt(0)) >= 0
            && TOTAL.matcher(label).matches()
            && record.cells(charset).stream().map(CellKind::of).anyMatch(CellKind.NUMBER::equals);
    if (isTotal) {
      totals++;
      if (lastLabels.size() < MOST_TOTALS) {
        lastLabels.add(label);
      }
    }
    boolean isNote = !isTotal && isNote(table, afterGap);
    if (isTotal || isNote) {
      start = start > 0 ? start : record.line();
    } else {
      if (start > 0) {
        lastLabels.clear();
      }
      start = 0;
      dataRecords++;
    }
  }

  private boolean isNote(TableScanner table, boolean afterGap) {
    RecordScanner record = table.record();
    String label = table.label();
    // Most records are ruled out without decoding their cells.
    boolean standsOut =
        afterGap || start > 0 || (record.fields() < width && record.fields() <= FEW_COLUMNS);
    List<String> filled =
        standsOut && gaps <= MOST_GAPS + 1
            ? record.cells(charset).stream().filter(cell -> !cell.isBlank()).toList()
            : List.of();
    boolean isAlone =
        table.hasOnlyItsLabel()
            || (width > 1 && (record.fields() == 1 || filled.size() == 1))
            || (afterGap
                && record.fields() == 1
                && label.contains(": ")
                && NOTE.matcher(label).matches());
    // A sign or a number, and what it means.
    boolean isALegend =
        filled.size() == 2
            && filled.get(0).strip().length() <= 3
            && filled.get(1).matches(" *\\p{L}{3}.*")
            && (start > 0 || afterGap)
            && !startsAsData(record, width);
    boolean isRowCount = (isAlone || record.fields() == 1) && ROW_COUNT.matcher(label).matches();
    boolean isNote =
        isRowCount
            || isALegend
            || (sawRowCount && label.contains(": "))
            || (label.startsWith("***") && TableStart.isRule(record.cells(charset)))
            || (isAlone
                ? start > 0
                    || NOTE.matcher(label).matches()
                    || (label.contains(" ") && (afterGap || isNoKey(label)))
                : label.endsWith(":") && NOTE.matcher(label).matches() && !startsAsData(record, 2));
    sawRowCount = isRowCount || (sawRowCount && isNote);
    return isNote;
  }

  private boolean startsAsData(RecordScanner record, int fields) {
    return shapes.allows(record.cells(charset).subList(0, Math.min(fields, record.fields())));
  }

  static boolean standsForAValue(String cell) {
    return !cell.isBlank() && NO_VALUE.matcher(cell).matches();
  }

  private static boolean namesATotal(String cell) {
    return TOTAL.matcher(cell.strip().toLowerCase(Locale.ROOT)).matches();
  }

  /** A line that a database shell prints around a table. */
  static boolean isDecoration(String line) {
    return TableStart.isRule(List.of(line)) || ROW_COUNT.matcher(line).matches();
  }

  /** Several different words, over columns that have had other kinds of value. */
  private boolean isAHeader(List<String> cells) {
    List<String> filled = cells.stream().filter(cell -> !cell.isBlank()).toList();
    return filled.size() > 1
        && cells.size() <= width
        && Set.copyOf(filled).size() == filled.size()
        && filled.stream()
            .allMatch(cell -> CellKind.of(cell) == CellKind.TEXT && !standsForAValue(cell))
        && !shapes.allows(cells);
  }

  /** The line of another table's header, or 0. */
  long otherTable() {
    return otherHasRecords ? otherTable : 0;
  }

  /** Whether a lone text is a sentence, or unlike the values of the first column. */
  private boolean isNoKey(String label) {
    return (CharMatcher.is(' ').countIn(label) >= WORDS_OF_A_SENTENCE && width > FEW_COLUMNS)
        || (!shapes.allows(List.of(label)) && CellKind.of(label) == CellKind.TEXT);
  }

  /** The footer's first line, or 0. A label that other records have too is a value. */
  long line() {
    if (otherTable > 0) {
      return start > 0 ? start : otherTable;
    }
    return (dataRecords > 1 || sawRowCount) && (totals <= 1 || totals == lastLabels.size())
        ? start
        : 0;
  }

  /** Notices a total without a label that says so, in a table that the grid has whole. */
  static boolean endsWithItsSums(Grid grid, List<Row> body) {
    if (grid.cut()
        || grid.isFull()
        || body.size() <= LEAST_TERMS
        || body.stream().anyMatch(row -> row.width() != body.get(0).width())) {
      return false;
    }
    List<String> last = body.get(body.size() - 1).cells();
    int[] numbers =
        IntStream.range(0, last.size()).filter(i -> numberIn(last.get(i)) != 0).toArray();
    return numbers.length > 0
        && numbers[0] > 0
        && !namesATotal(last.get(0))
        && Arrays.stream(numbers).allMatch(column -> addsUp(body, column));
  }

  private static boolean addsUp(List<Row> body, int column) {
    double[] numbers =
        body.stream()
            .mapToDouble(row -> column < row.cells().size() ? numberIn(row.cells().get(column)) : 0)
            .filter(number -> number != 0)
            .toArray();
    int last = numbers.length - 1;
    return last >= LEAST_TERMS
        && Math.abs(Arrays.stream(numbers, 0, last).sum() / numbers[last] - 1) < 1e-9;
  }

  private static double numberIn(String cell) {
    Numeral numeral = Numeral.of(Cell.strip(cell));
    return Double.parseDouble(
        requireNonNullElse(numeral.withPoint(), requireNonNullElse(numeral.withComma(), "0")));
  }
}
