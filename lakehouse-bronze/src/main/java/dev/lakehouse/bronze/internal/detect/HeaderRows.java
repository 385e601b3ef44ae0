package dev.lakehouse.bronze.internal.detect;

import static java.util.stream.Collectors.joining;

import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A header of several rows, in which an upper name stands over several lower ones. Saved as text,
 * such a merged cell is a name followed by empty cells, or by itself again.
 *
 * @param top the index of its first row in the grid
 */
record HeaderRows(Grid grid, int top, int size) {
  private static final int MOST_GUESSED = 3;
  private static final int LONGEST_LONE_NAME = 40;

  /** {@code start} is where the table would start with a header of one row. */
  static Optional<HeaderRows> find(Grid grid, TableStart start, ReadOptions.Lines given) {
    if (given.hasHeader().isPresent() || (given.loadsExtraRows() && given.headerRows().isEmpty())) {
      return Optional.empty();
    }
    int highest = given.skipped().isPresent() ? start.row() : Math.max(0, start.row() - 1);
    Optional<HeaderRows> guess =
        IntStream.rangeClosed(
                highest + 1, Math.min(start.row() + MOST_GUESSED - 1, grid.size() - 2))
            .filter(bottom -> spans(grid, bottom - 1) && namesColumns(grid, bottom))
            .mapToObj(bottom -> endingAt(grid, bottom))
            .filter(rows -> rows.top <= start.row())
            .reduce((upper, lower) -> lower);
    if (given.headerRows().isEmpty()) {
      return guess;
    }
    int size = given.headerRows().get();
    int top = guess.filter(rows -> rows.size == size).map(HeaderRows::top).orElse(start.row());
    return Optional.of(new HeaderRows(grid, top, Math.min(size, grid.size() - top)));
  }

  private static HeaderRows endingAt(Grid grid, int bottom) {
    int top = bottom - 1;
    while (top > 0 && bottom - top + 1 < MOST_GUESSED && spans(grid, top - 1)) {
      top--;
    }
    return new HeaderRows(grid, top, bottom - top + 1);
  }

  /** The grid with one row in their place. */
  Grid joined() {
    List<Row> block = grid.rows().subList(top, top + size);
    Row last = block.get(size - 1);
    int width = block.stream().mapToInt(row -> row.cells().size()).max().orElse(0);
    String[] carried = new String[size];
    Arrays.fill(carried, "");
    List<String> names = new ArrayList<>();
    for (int column = 0; column < width; column++) {
      List<String> parts = new ArrayList<>();
      for (int level = 0; level < size; level++) {
        String own = cell(block.get(level), column);
        boolean hasMoreBelow = hasText(block.subList(level + 1, size), column);
        if (!own.isEmpty()) {
          Arrays.fill(carried, own.equals(carried[level]) ? size : level, size, "");
          carried[level] = hasMoreBelow ? own : "";
        }
        parts.add(own.isEmpty() && hasMoreBelow ? carried[level] : own);
      }
      names.add(parts.stream().filter(part -> !part.isEmpty()).distinct().collect(joining("_")));
    }
    Row header = block.get(0).holding(names).withEnd(last.end()).withQuotes(last.quotes());
    List<Row> rows = new ArrayList<>(grid.rows().subList(0, top));
    rows.add(header);
    rows.addAll(grid.from(top + size));
    return grid.withRows(rows);
  }

  private static boolean namesColumns(Grid grid, int index) {
    Row row = grid.row(index);
    List<String> filled =
        row.cells().stream().map(Cell::strip).filter(cell -> !cell.isEmpty()).toList();
    // Years are names if they count up, and the values below them do not.
    boolean hasOnlyNames =
        filled.stream()
            .allMatch(
                cell -> CellKind.of(cell) == CellKind.TEXT || cell.matches("(19|20)[0-9]{2}"));
    return hasOnlyNames && grid.evidenceOn(index) == HeaderEvidence.NAMES;
  }

  /** Whether a name in the row at {@code index} stands over several of the next row. */
  private static boolean spans(Grid grid, int index) {
    Row upper = grid.row(index);
    Row lower = grid.row(index + 1);
    int width = lower.cells().size();
    OptionalInt span =
        IntStream.range(0, width - 1)
            .filter(
                i ->
                    !cell(upper, i).isEmpty()
                        && !cell(lower, i).isEmpty()
                        && (cell(upper, i + 1).equals(cell(upper, i))
                            ? !cell(lower, i + 1).equals(cell(lower, i))
                            : cell(upper, i + 1).isEmpty())
                        && IntStream.range(i + 1, width)
                            .takeWhile(j -> j == i + 1 || cell(upper, j).isEmpty())
                            .anyMatch(j -> !cell(lower, j).isEmpty()))
            .findFirst();
    if (span.isEmpty()
        || lower.afterBlank()
        || upper.width() > lower.width()
        || cell(upper, 0).endsWith(":")) {
      return false;
    }
    if (upper.filled() == 1) {
      // A title has one cell too, but it starts at the table's edge.
      return hasText(List.of(lower), span.getAsInt() - 1)
          && cell(upper, span.getAsInt()).length() <= LONGEST_LONE_NAME;
    }
    List<String> names = lower.cells().stream().filter(name -> !name.isBlank()).toList();
    boolean coversEmpty =
        IntStream.range(0, width)
            .allMatch(i -> !cell(upper, i).isEmpty() || !cell(lower, i).isEmpty());
    return Set.copyOf(names).size() < names.size()
        || (span.getAsInt() > 0
            && (cell(upper, 0).isEmpty()
                || (cell(lower, 0).isEmpty() && (coversEmpty || upper.filled() > 2))));
  }

  private static boolean hasText(List<Row> rows, int column) {
    return rows.stream().anyMatch(row -> !cell(row, column).isEmpty());
  }

  private static String cell(Row row, int column) {
    return column >= 0 && column < row.cells().size() ? Cell.strip(row.cells().get(column)) : "";
  }
}
