package dev.lakehouse.bronze.internal.detect;

import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Numeral;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Notices a total without a label that says so, in a table that the grid has whole. */
final class Sums {
  /** Fewer numbers add up by chance. */
  private static final int LEAST_TERMS = 3;

  private Sums() {}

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
        && !Footer.namesATotal(last.get(0))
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

  /** A record with a name of its own may equal the sums by accident, also in several columns. */
  static boolean couldBeChance(Row last) {
    return !last.first().isBlank();
  }

  private static double numberIn(String cell) {
    Numeral numeral = Numeral.of(Cell.strip(cell));
    return Double.parseDouble(
        requireNonNullElse(numeral.withPoint(), requireNonNullElse(numeral.withComma(), "0")));
  }
}
