package dev.lakehouse.bronze.internal.format.csv;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Reads a record that has too many fields, if the extra ones are empty and nothing else explains
 * them. An empty last field alone proves nothing: in {@code 1,Smith, John,London,} it is a
 * delimiter in the name that pushed it out.
 */
final class SurplusFields {
  private SurplusFields() {}

  static Optional<List<String>> drop(List<String> given, Shapes shapes, char delimiter) {
    int width = shapes.letters().length();
    if (given.subList(width + 1, given.size()).stream().anyMatch(field -> !field.isBlank())) {
      return Optional.empty();
    }
    List<String> fields = given.subList(0, width + 1);
    if (couldBeASplitValue(fields, shapes, delimiter)) {
      return Optional.empty();
    }
    int firstMisfit = firstMisfit(fields, shapes);
    int dropped = -1;
    for (int i = shiftedFrom(fields, shapes) - 1; i <= firstMisfit; i++) {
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
  static boolean couldBeASplitValue(List<String> fields, Shapes shapes, char delimiter) {
    return IntStream.rangeClosed(
            Math.max(0, shiftedFrom(fields, shapes) - 2),
            Math.min(firstMisfit(fields, shapes), shapes.letters().length() - 1))
        .anyMatch(
            i ->
                !fields.get(i).isBlank()
                    && !fields.get(i + 1).isBlank()
                    && shapes.fits(i, fields.get(i) + delimiter + fields.get(i + 1)));
  }

  /** The first field that does not fit its column. The surplus one cannot come after it. */
  private static int firstMisfit(List<String> fields, Shapes shapes) {
    int index = 0;
    while (index < shapes.letters().length() && shapes.fits(index, fields.get(index))) {
      index++;
    }
    return index;
  }

  /**
   * The index from which on every field fits the column to its left, as those after the surplus one
   * do.
   */
  private static int shiftedFrom(List<String> fields, Shapes shapes) {
    int index = shapes.letters().length() + 1;
    while (index > 1 && shapes.fits(index - 2, fields.get(index - 1))) {
      index--;
    }
    return index;
  }
}
