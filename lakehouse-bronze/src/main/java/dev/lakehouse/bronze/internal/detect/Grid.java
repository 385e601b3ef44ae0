package dev.lakehouse.bronze.internal.detect;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.csv.QuoteMender;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner.Quotes;
import dev.lakehouse.core.internal.notation.Cell;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A sample's rows under one syntax. Rows without any text are left out.
 *
 * @param cut whether the file goes on past the rows
 */
record Grid(Syntax syntax, List<Grid.Row> rows, boolean cut) {
  private static final int MOST_ROWS = 500;
  private static final int MOST_CELLS = 200_000;
  private static final int LEAST_ROWS = 5;

  /** A wider row counts for more towards the usual width, up to this many fields. */
  private static final int FULL_WEIGHT_WIDTH = 12;

  /** An empty line sets a table off from the notes above it. */
  private static final int WEIGHT_AFTER_BLANK = 3;

  /**
   * One record.
   *
   * @param width the number of fields, of which {@code cells} may hold fewer
   * @param literalWidth the fields of its first line if quotes mean nothing
   * @param afterBlank whether a line without text stands just above it
   * @param mended whether its quotes were broken, so that {@code cells} is a guess
   */
  @RecordBuilder
  record Row(
      SplitOffset start,
      SplitOffset end,
      List<String> cells,
      int width,
      int literalWidth,
      Quotes quotes,
      boolean afterBlank,
      boolean mended)
      implements GridRowBuilder.With {
    /** Returns this row with other cells, which are all that it has. */
    Row holding(List<String> others) {
      return withCells(others)
          .withWidth(others.size())
          .withLiteralWidth(others.size())
          .withMended(false);
    }

    String first() {
      return cells.get(0);
    }

    long line() {
      return start.line();
    }

    int filled() {
      return (int) cells.stream().filter(cell -> !Cell.strip(cell).isEmpty()).count();
    }

    boolean isBlankFrom(int column) {
      return cells.stream().skip(column).allMatch(cell -> Cell.strip(cell).isEmpty());
    }

    boolean isSound(int expected) {
      return width == expected && quotes != Quotes.BROKEN;
    }
  }

  static Grid of(Sample sample, Syntax syntax) throws IOException {
    SplitOffset start = sample.start();
    ByteWindow window = ByteWindow.of(sample.bytes, (int) start.offset());
    RecordScanner scanner =
        RecordScanner.upTo(sample.options.limits().columns() + 1, window, start.line(), syntax);
    List<Row> rows = new ArrayList<>();
    long expectedLine = start.line();
    long cells = 0;
    while (rows.size() < MOST_ROWS
        && (cells < MOST_CELLS || rows.size() < LEAST_ROWS)
        && scanner.next()) {
      if (!sample.isComplete && scanner.isLastAtHand()) {
        break;
      }
      SplitOffset at = new SplitOffset(scanner.offset(), scanner.line());
      List<String> fields = scanner.cells(sample.charset);
      Row row =
          new Row(
              at,
              scanner.position(),
              fields,
              scanner.fields(),
              scanner.literalFields(),
              scanner.quotes(),
              at.line() > expectedLine,
              /* mended= */ false);
      if (!row.isBlankFrom(0)) {
        rows.add(row);
        cells += fields.size();
        expectedLine = row.end().line();
      }
    }
    return new Grid(syntax, rows, !sample.isComplete).mended();
  }

  /**
   * Some programs never double the quotes inside a field. Such rows take their plainest reading, if
   * it has the usual width.
   */
  private Grid mended() {
    List<Row> guessed = rows.stream().map(this::guess).toList();
    int usual = withRows(guessed).usualWidth();
    return withRows(
        IntStream.range(0, size())
            .mapToObj(i -> guessed.get(i).width() == usual ? guessed.get(i) : row(i))
            .toList());
  }

  private Row guess(Row row) {
    if (row.quotes() != Quotes.BROKEN) {
      return row;
    }
    return new QuoteMender(syntax)
        .guess(String.join(String.valueOf(syntax.delimiter()), row.cells()))
        .map(cells -> row.withCells(cells).withWidth(cells.size()))
        .map(guess -> guess.withQuotes(Quotes.ENCLOSING).withMended(true))
        .orElse(row);
  }

  /** As in a sheet, where every row is as wide as the widest. */
  Grid padded() {
    int width = rows.stream().mapToInt(Row::width).max().orElse(0);
    List<Row> padded = new ArrayList<>();
    for (Row row : rows) {
      List<String> cells =
          ImmutableList.copyOf(
              Iterables.concat(row.cells(), Collections.nCopies(width - row.cells().size(), "")));
      padded.add(row.holding(cells));
    }
    return withRows(padded);
  }

  /** The width, above 1, that most of the text has. A single row counts only where no two agree. */
  int usualWidth() {
    Multiset<Integer> widths = LinkedHashMultiset.create();
    rows.stream().filter(row -> row.width() > 1).forEach(row -> widths.add(row.width()));
    int best = 1;
    long bestWeight = -1;
    for (int width : widths.elementSet()) {
      long weight =
          (widths.count(width) - 1L)
              * Math.min(width, FULL_WEIGHT_WIDTH)
              * (rows.get(firstOfWidth(width)).afterBlank() ? WEIGHT_AFTER_BLANK : 1);
      if (weight > bestWeight) {
        best = width;
        bestWeight = weight;
      }
    }
    return best;
  }

  /** Whether it may have stopped before the sample's end. */
  boolean isFull() {
    return rows.size() >= MOST_ROWS
        || rows.stream().mapToLong(row -> row.cells().size()).sum() >= MOST_CELLS;
  }

  Row row(int index) {
    return rows.get(index);
  }

  int size() {
    return rows.size();
  }

  Grid withRows(List<Row> others) {
    return new Grid(syntax, others, cut);
  }

  int firstOfWidth(int width) {
    return Iterables.indexOf(rows, row -> row.width() == width);
  }

  List<Row> from(int index) {
    return rows.subList(Math.min(index, rows.size()), rows.size());
  }

  /** The cells of the sound rows of this width, from {@code index} on. */
  List<List<String>> recordsFrom(int index, int width) {
    return from(index).stream().filter(row -> row.isSound(width)).map(Row::cells).toList();
  }

  /** What the rows below say about the row at {@code index}. */
  HeaderEvidence evidenceOn(int index) {
    Row row = rows.get(index);
    return HeaderEvidence.of(row.cells(), recordsFrom(index + 1, row.width()));
  }

  /** Whether the row reads as a sentence or a name, with a space after each comma. */
  boolean isProse(Row row) {
    return row.quotes() != Quotes.ENCLOSING
        && syntax.delimiter() == ','
        && !syntax.spaced()
        && row.cells().stream().skip(1).allMatch(cell -> cell.startsWith(" "));
  }
}
