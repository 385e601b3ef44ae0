package dev.lakehouse.bronze.internal.format.csv;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What the sound records at a file's start have in each column.
 *
 * @param letters the letter of each column's {@link CellKind}, as a capital if the column was never
 *     empty
 */
public record Shapes(String letters) {
  private static final int LONGEST_MARKER = 4;

  public static Shapes of(List<List<String>> records, int width) {
    StringBuilder letters = new StringBuilder();
    for (int i = 0; i < width; i++) {
      Set<CellKind> kinds = EnumSet.noneOf(CellKind.class);
      for (List<String> record : records) {
        String cell = record.get(i);
        // Once a column has had text, only whether it is filled can change.
        kinds.add(
            kinds.contains(CellKind.TEXT) && cell.length() > LONGEST_MARKER && !cell.isBlank()
                ? CellKind.TEXT
                : CellKind.of(cell));
      }
      boolean filled = !kinds.remove(CellKind.EMPTY) && !records.isEmpty();
      CellKind kind =
          kinds.size() > 1 || records.isEmpty()
              ? CellKind.TEXT
              : kinds.stream().findFirst().orElse(CellKind.EMPTY);
      letters.append(filled ? Character.toUpperCase(kind.letter()) : kind.letter());
    }
    return new Shapes(letters.toString());
  }

  public boolean hasTimes(int column) {
    return column < letters.length()
        && Character.toLowerCase(letters.charAt(column)) == CellKind.TIME.letter();
  }

  boolean isAlwaysEmpty(int column) {
    return letters.charAt(column) == CellKind.EMPTY.letter();
  }

  /** Whether the cell is like the others of its column, also in being filled or empty. */
  boolean fits(int column, String cell) {
    CellKind kind = CellKind.of(cell);
    char letter = letters.charAt(column);
    return kind == CellKind.EMPTY ? Character.isLowerCase(letter) : admits(letter, kind);
  }

  /**
   * Whether no cell is of another kind than its column has shown. There may be fewer cells than
   * columns.
   */
  public boolean allows(List<String> cells) {
    return IntStream.range(0, cells.size())
        .allMatch(
            i -> {
              CellKind kind = CellKind.of(cells.get(i));
              return kind == CellKind.EMPTY || isAlwaysEmpty(i) || admits(letters.charAt(i), kind);
            });
  }

  /** Whether at most a quarter of the columns have another kind of value there. */
  public boolean agreeWith(Shapes other) {
    String ours = letters.toLowerCase(Locale.ROOT);
    String theirs = other.letters.toLowerCase(Locale.ROOT);
    char empty = CellKind.EMPTY.letter();
    return ours.length() == theirs.length()
        && 4
                * IntStream.range(0, ours.length())
                    .filter(
                        i ->
                            ours.charAt(i) != theirs.charAt(i)
                                && ours.charAt(i) != empty
                                && theirs.charAt(i) != empty)
                    .count()
            <= ours.length();
  }

  private static boolean admits(char letter, CellKind kind) {
    return Character.toLowerCase(letter) == CellKind.TEXT.letter()
        || Character.toLowerCase(letter) == kind.letter();
  }
}
