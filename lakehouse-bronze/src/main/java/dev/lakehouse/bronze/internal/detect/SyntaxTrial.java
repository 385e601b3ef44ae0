package dev.lakehouse.bronze.internal.detect;

import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner.Quotes;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How well one syntax splits a sample.
 *
 * @param width the grid's usual width
 * @param start the first row of the usual width
 * @param share of the rows from there on, those that have this width; other rows with delimiters
 *     count in part
 */
record SyntaxTrial(Grid grid, int width, int start, double share) {
  private static final double NEARLY_ALL = 0.85;
  private static final int CELLS_COMPARED = 2000;

  static SyntaxTrial of(Grid all) {
    List<Row> rows =
        all.rows().stream()
            .filter(row -> row.width() > 1 || !Footer.isDecoration(row.first()))
            .toList();
    Grid grid = rows.isEmpty() ? all : all.withRows(rows);
    int width = grid.usualWidth();
    int start = Math.max(0, grid.firstOfWidth(width));
    double share =
        grid.from(start).stream().mapToDouble(row -> fit(row, width)).average().orElse(0);
    return new SyntaxTrial(grid, width, start, width < 2 ? 0 : share);
  }

  /** How far a row counts as one of this width, from 0 to 1. */
  private static double fit(Row row, int width) {
    if (row.isSound(width)) {
      return row.mended() ? 0.9 : 1;
    }
    if (row.literalWidth() == width) {
      return 0.7;
    }
    return row.width() > 1 && row.quotes() != Quotes.BROKEN ? 0.4 : 0;
  }

  /**
   * The line from which the table goes on for at least two rows. A title that happens to have the
   * usual width stands alone.
   */
  long steadyFrom() {
    List<Row> rows = grid.rows();
    int index =
        IntStream.range(start, rows.size() - 1)
            .filter(i -> rows.get(i).width() == width && rows.get(i + 1).width() > 1)
            .findFirst()
            .orElse(start);
    while (index > 0 && rows.get(index - 1).width() > 1) {
      index--;
    }
    return rows.get(index).line();
  }

  long quotedRows() {
    return grid.rows().stream().filter(row -> row.quotes() == Quotes.ENCLOSING).count();
  }

  Syntax syntax() {
    return grid.syntax();
  }

  boolean fitsMostRows() {
    return share > 0.5;
  }

  /**
   * A table whose first line has no delimiter may as well be one column of names, or of numbers
   * with a comma.
   */
  boolean isOneColumn() {
    if (width < 2) {
      return true;
    }
    List<Row> table = grid.from(start);
    if (start == 0 || grid.row(0).width() > 1) {
      return false;
    }
    if (fitsMostRows()
        && table.size() > 1
        && (table.get(0).afterBlank() || grid.evidenceOn(start) == HeaderEvidence.NAMES)) {
      return false;
    }
    String delimiter = String.valueOf(syntax().delimiter());
    return table.size() <= start
        || 5 * table.stream().filter(row -> row.width() == 1).count() > table.size()
        || (delimiter.equals(",")
            && start == 1
            && (syntax().spaced() || grid.isProse(table.get(0))))
        || table.stream()
            .limit(20)
            .allMatch(row -> CellKind.of(String.join(delimiter, row.cells())) == CellKind.NUMBER);
  }

  /** Whether most fields after a delimiter start with a space. */
  boolean isSpaced() {
    List<String> cells =
        grid.from(start).stream()
            .flatMap(row -> row.cells().stream().skip(1))
            .filter(cell -> !cell.isEmpty())
            .limit(CELLS_COMPARED)
            .toList();
    return cells.stream().filter(cell -> cell.startsWith(" ")).count() > 0.7 * cells.size();
  }

  /** Whether the table is regular enough to believe in a rare delimiter. */
  boolean isConvincing() {
    char delimiter = syntax().delimiter();
    List<Row> rows = grid.rows();
    if (width < 2 || share < NEARLY_ALL || rows.size() < 2) {
      return false;
    }
    // As R writes a table: quoted names, of which there is one fewer if the rows are numbered.
    Row first = rows.get(0);
    if (start <= 1
        && first.quotes() == Quotes.ENCLOSING
        && !first.mended()
        && first.width() > 1
        && width - first.width() == start) {
      return true;
    }
    if (start > 0) {
      return false;
    }
    return (delimiter != ' ' && delimiter != ':')
        || (width > 2
            && rows.size() > 2
            && (grid.evidenceOn(0) == HeaderEvidence.NAMES || quotedRows() > 1));
  }

  /** The share, lowered for cells that look unsplit, and a little for a narrow table. */
  double quality() {
    double dirt =
        grid.from(start).stream()
            .flatMap(row -> row.cells().stream())
            .filter(cell -> !cell.isEmpty())
            .limit(CELLS_COMPARED)
            .mapToDouble(cell -> dirt(cell, syntax().delimiter()))
            .average()
            .orElse(0);
    return share * (1 - dirt) * (1 - 0.3 / width);
  }

  /** How much a cell looks like several that were not split. */
  private static double dirt(String cell, char delimiter) {
    if (delimiter != '\t' && cell.indexOf('\t') >= 0) {
      return 0.9;
    }
    if (CharMatcher.anyOf(";|").and(CharMatcher.isNot(delimiter)).matchesAnyOf(cell)) {
      return 0.6;
    }
    return delimiter != ','
            && cell.indexOf(',') >= 0
            && !cell.contains(", ")
            && CellKind.of(cell) != CellKind.NUMBER
        ? 0.3
        : 0;
  }
}
