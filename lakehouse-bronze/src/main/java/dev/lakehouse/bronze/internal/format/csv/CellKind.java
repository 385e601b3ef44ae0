package dev.lakehouse.bronze.internal.format.csv;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Numeral;
import java.util.regex.Pattern;

/**
 * What a cell's text looks like. It is enough to tell names from values, and no guide to reading
 * one.
 */
public enum CellKind {
  EMPTY('e'),
  NUMBER('n'),
  TIME('d'),
  TRUTH('b'),
  LINK('l'),
  TEXT('t');

  private static final CharMatcher UNITS = CharMatcher.anyOf("$€£¥% ");
  private static final Pattern TIME_START =
      Pattern.compile(
          "[0-9]{1,4}([-/.])[0-9]{1,2}\\1[0-9]{1,4}|[0-9]{1,2}:[0-9]{2}|[0-9]{1,2}[ -][A-Za-z]{3,9}[ -][0-9]{2}|[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4}");
  private static final Pattern ADDRESS = Pattern.compile("(?:https?://|www\\.|[\\w.+-]++@)\\S++");

  final char letter;

  CellKind(char letter) {
    this.letter = letter;
  }

  public static CellKind of(String cell) {
    String text = Cell.strip(cell);
    if (text.isEmpty() || Cell.meansMissing(text)) {
      return EMPTY;
    }
    if (Numeral.of(UNITS.trimFrom(text)).isNumber()) {
      return NUMBER;
    }
    if (TIME_START.matcher(text).lookingAt()) {
      return TIME;
    }
    if (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")) {
      return TRUTH;
    }
    return ADDRESS.matcher(text).matches() ? LINK : TEXT;
  }
}
