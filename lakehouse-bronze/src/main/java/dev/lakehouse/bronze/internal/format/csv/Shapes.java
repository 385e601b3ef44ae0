package dev.lakehouse.bronze.internal.format.csv;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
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
      letters.append(filled ? Character.toUpperCase(kind.letter) : kind.letter);
    }
    return new Shapes(letters.toString());
  }

  public boolean hasTimes(int column) {
    return column < letters.length()
        && Character.toLowerCase(letters.charAt(column)) == CellKind.TIME.letter;
  }

  boolean isAlwaysEmpty(int column) {
    return letters.charAt(column) == CellKind.EMPTY.letter;
  }

  /** Whether the cell is like the others of its column, also in being filled or empty. */
  private boolean fits(int column, String cell) {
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
    char empty = CellKind.EMPTY.letter;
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
    return Character.toLowerCase(letter) == CellKind.TEXT.letter
        || Character.toLowerCase(letter) == kind.letter;
  }

  /**
   * Reads a record that has too many fields, if the extra ones are empty and nothing else explains
   * them. An empty last field alone proves nothing: in {@code 1,Smith, John,London,} it is a
   * delimiter in the name that pushed it out.
   */
  Optional<List<String>> dropSurplus(List<String> given, char delimiter) {
    int width = letters.length();
    if (given.subList(width + 1, given.size()).stream().anyMatch(field -> !field.isBlank())) {
      return Optional.empty();
    }
    List<String> fields = given.subList(0, width + 1);
    if (couldBeASplitValue(fields, delimiter)) {
      return Optional.empty();
    }
    int firstMisfit = firstMisfit(fields);
    int dropped = -1;
    for (int i = shiftedFrom(fields) - 1; i <= firstMisfit; i++) {
      if (fields.get(i).isBlank()) {
        // Dropping any one of several empty fields in a row comes to the same.
        if (dropped >= 0 && dropped != i - 1) {
          return Optional.empty();
        }
        dropped = i;
      }
    }
    if (dropped < 0) {
      return Optional.empty();
    }
    List<String> kept = new ArrayList<>(fields);
    kept.remove(dropped);
    return Optional.of(kept);
  }

  /**
   * Whether one field more than there are columns fits them, once two neighbours are joined again.
   */
  boolean couldBeASplitValue(List<String> fields, char delimiter) {
    return IntStream.rangeClosed(
            Math.max(0, shiftedFrom(fields) - 2),
            Math.min(firstMisfit(fields), letters.length() - 1))
        .anyMatch(
            i ->
                !fields.get(i).isBlank()
                    && !fields.get(i + 1).isBlank()
                    && fits(i, fields.get(i) + delimiter + fields.get(i + 1)));
  }

  /** The first field that does not fit its column. The surplus one cannot come after it. */
  private int firstMisfit(List<String> fields) {
    int index = 0;
    while (index < letters.length() && fits(index, fields.get(index))) {
      index++;
    }
    return index;
  }

  /**
   * The index from which on every field fits the column to its left, as those after the surplus one
   * do.
   */
  private int shiftedFrom(List<String> fields) {
    int index = letters.length() + 1;
    while (index > 1 && fits(index - 2, fields.get(index - 1))) {
      index--;
    }
    return index;
  }
}
