package dev.lakehouse.core.internal.text;

import static dev.lakehouse.core.text.Words.clip;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that was probably meant. */
public final class Suggestions {
  private static final int MOST_LISTED = 20;
  private static final int LONGEST_COMPARED = 200;

  private Suggestions() {}

  /** {@code Did you mean "x"?} when one choice is close, and otherwise the choices. */
  public static String among(String given, Collection<String> choices) {
    Optional<String> close = close(given, choices);
    if (close.isPresent()) {
      return "Did you mean " + quote(close.get()) + "?";
    }
    if (choices.isEmpty()) {
      return "There are none to choose from.";
    }
    String listed =
        choices.stream().limit(MOST_LISTED).map(Words::printable).collect(joining(", "));
    return "Choose from: " + listed + (choices.size() > MOST_LISTED ? ", …" : ".");
  }

  /**
   * Returns the choice that a user typed in any letter case. Else it throws, with {@code lack}
   * before the name.
   */
  public static String require(String given, Collection<String> choices, String lack) {
    for (String choice : choices) {
      if (choice.equalsIgnoreCase(given)) {
        return choice;
      }
    }
    throw LakehouseException.invalid(lack + " " + quote(given) + ". " + among(given, choices));
  }

  /** The nearest choice, however far it is. */
  public static Optional<String> nearest(String given, Collection<String> choices) {
    return choices.stream().min(Comparator.comparingInt(choice -> distance(given, choice)));
  }

  /** The nearest choice, if a slip of the hand could explain the difference. */
  public static Optional<String> close(String given, Collection<String> choices) {
    return nearest(given, choices)
        .filter(
            choice ->
                distance(given, choice)
                    <= Math.max(1, Math.max(given.length(), choice.length()) / 3));
  }

  /**
   * The letters to add, drop, change or swap with a neighbour. The Commons Text of Spark 4.0 and
   * 4.1 cannot count swaps.
   */
  private static int distance(String given, String choice) {
    String left = comparable(given);
    String right = comparable(choice);
    int[][] edits = new int[left.length() + 1][right.length() + 1];
    for (int i = 0; i <= left.length(); i++) {
      for (int j = 0; j <= right.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int change = left.charAt(i - 1) == right.charAt(j - 1) ? 0 : 1;
        edits[i][j] =
            Ints.min(edits[i - 1][j] + 1, edits[i][j - 1] + 1, edits[i - 1][j - 1] + change);
        if (i > 1
            && j > 1
            && left.charAt(i - 1) == right.charAt(j - 2)
            && left.charAt(i - 2) == right.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[left.length()][right.length()];
  }

  private static String comparable(String name) {
    return clip(name, LONGEST_COMPARED).toLowerCase(Locale.ROOT);
  }
}
