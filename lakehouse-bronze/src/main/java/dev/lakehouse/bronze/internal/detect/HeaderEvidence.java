package dev.lakehouse.bronze.internal.detect;

import com.google.common.base.CharMatcher;
import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.core.internal.notation.Cell;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Whether a row holds names or values, by how it compares with the rows below it. */
enum HeaderEvidence {
  /** The row has words above columns of numbers, dates and the like. */
  NAMES,
  /** The row is like the rows below it. */
  VALUES,
  /** All is text, or the signs are mixed. */
  NONE;

  private static final int ROWS_COMPARED = 60;
  private static final int COLUMNS_COMPARED = 300;
  private static final double MOST_OF_A_COLUMN = 0.7;
  private static final Pattern SIGNS = Pattern.compile(" *(?:[-.…:*–—/]{1,4}|: [a-z]{1,3}) *");

  /** A number with a flag, or one below the limit of a measurement. */
  private static final Pattern QUALIFIED =
      Pattern.compile("<0[.,][0-9]+|-?[0-9.]+(?: [bcdefnprsuz]{1,3}|[*#¹²³⁴⁵⁶⁷⁸⁹]) *");

  private static final Pattern YEAR = Pattern.compile("(?:19|20)[0-9]{2}");

  static HeaderEvidence of(List<String> row, List<List<String>> below) {
    List<List<String>> body =
        below.stream().filter(other -> !other.equals(row)).limit(ROWS_COMPARED).toList();
    if (body.isEmpty()) {
      List<CellKind> kinds =
          row.stream().map(CellKind::of).filter(kind -> kind != CellKind.EMPTY).toList();
      boolean hasAFraction = row.stream().anyMatch(cell -> cell.matches("-?[0-9]+[.,][0-9]+"));
      boolean startsWithANumber =
          row.get(0).matches("[1-9][0-9]*") && !YEAR.matcher(row.get(0)).matches();
      return kinds.isEmpty()
              || (kinds.contains(CellKind.TEXT) && !hasAFraction && !startsWithANumber)
          ? NONE
          : VALUES;
    }
    boolean numbered = isSeries(row) && !body.stream().limit(3).allMatch(HeaderEvidence::isSeries);
    int names = 0;
    int values = 0;
    for (int i = 0; i < Math.min(row.size(), COLUMNS_COMPARED); i++) {
      int index = i;
      String cell = Cell.strip(row.get(i));
      List<String> column = body.stream().map(other -> Cell.strip(other.get(index))).toList();
      HeaderEvidence vote = ofCell(cell, column, numbered);
      names += vote == NAMES ? 1 : 0;
      values += vote == VALUES ? 1 : 0;
    }
    if (names > 0 && names >= 2 * values) {
      return NAMES;
    }
    // Files with a header are far more common, so a little evidence for names outweighs some for
    // values.
    return values > 2 * names ? VALUES : NONE;
  }

  /** What one column says. {@code numbered} is whether the cell's row numbers the columns. */
  private static HeaderEvidence ofCell(String cell, List<String> column, boolean numbered) {
    CellKind kind = kindBelow(cell);
    CellKind usual = usualKind(column);
    if (kind == CellKind.EMPTY) {
      boolean isNullMarker = !cell.isEmpty();
      return isNullMarker && usual != CellKind.TEXT ? VALUES : NONE;
    }
    if (usual == CellKind.TEXT) {
      return Collections.frequency(column, cell) > 1 || isCodeLike(cell, column) ? VALUES : NONE;
    }
    boolean isLoneYear =
        YEAR.matcher(cell).matches() && column.stream().noneMatch(HeaderEvidence::isNearAYear);
    return kind != usual || numbered || isLoneYear ? NAMES : VALUES;
  }

  /** The row's words that stand above columns of values, and nowhere among them. */
  static List<String> labels(List<String> row, List<List<String>> below) {
    return IntStream.range(0, Math.min(row.size(), COLUMNS_COMPARED))
        .filter(i -> isLabel(row.get(i), Lists.transform(below, other -> other.get(i))))
        .mapToObj(row::get)
        .toList();
  }

  private static boolean isLabel(String cell, List<String> column) {
    List<String> top = column.subList(0, Math.min(column.size(), ROWS_COMPARED));
    return kindBelow(cell) == CellKind.TEXT
        && !column.contains(cell)
        && top.stream().map(HeaderEvidence::kindBelow).noneMatch(CellKind.TEXT::equals)
        && usualKind(top) != CellKind.TEXT;
  }

  /**
   * Phone numbers, identifiers and the like: with digits, and with their punctuation in the same
   * places.
   */
  private static boolean isCodeLike(String cell, List<String> column) {
    UnaryOperator<String> outline = text -> text.replaceAll("[\\p{L}\\p{N}]", "x");
    return cell.length() > 4
        && CharMatcher.inRange('0', '9').countIn(cell) > 1
        && column.stream().map(outline).allMatch(outline.apply(cell)::equals);
  }

  private static CellKind usualKind(List<String> column) {
    Multiset<CellKind> kinds = EnumMultiset.create(CellKind.class);
    column.stream()
        .map(HeaderEvidence::kindBelow)
        .filter(kind -> kind != CellKind.EMPTY)
        .forEach(kinds::add);
    return kinds.elementSet().stream()
        .filter(kind -> kinds.count(kind) >= MOST_OF_A_COLUMN * kinds.size())
        .findFirst()
        .orElse(CellKind.TEXT);
  }

  /** Signs alone, such as ... or ***, stand for a missing value. */
  private static CellKind kindBelow(String cell) {
    if (QUALIFIED.matcher(cell).matches()) {
      return CellKind.NUMBER;
    }
    return SIGNS.matcher(cell).matches() ? CellKind.EMPTY : CellKind.of(cell);
  }

  private static boolean isNearAYear(String cell) {
    return cell.matches("[12][0-9]{3}");
  }

  /** Whether the row numbers its columns: 0, 1, 2, or a label and then years or equal steps. */
  private static boolean isSeries(List<String> row) {
    List<String> numbers =
        row.stream()
            .map(Cell::strip)
            .dropWhile(cell -> CellKind.of(cell) != CellKind.NUMBER)
            .filter(cell -> !cell.isEmpty())
            .toList();
    if (numbers.size() < 2 || !numbers.stream().allMatch(cell -> cell.matches("[0-9]{1,4}"))) {
      return false;
    }
    List<Integer> values = numbers.stream().map(Integer::valueOf).toList();
    int step = values.get(1) - values.get(0);
    boolean even =
        step != 0
            && IntStream.range(1, values.size())
                .allMatch(i -> values.get(i) - values.get(i - 1) == step);
    boolean labelled = CellKind.of(row.get(0)) != CellKind.NUMBER;
    return even
        && ((numbers.stream().allMatch(YEAR.asMatchPredicate()) && Math.abs(step) <= 10)
            || (values.get(0) == 0 && step == 1)
            || (labelled && values.size() > 3));
  }
}
