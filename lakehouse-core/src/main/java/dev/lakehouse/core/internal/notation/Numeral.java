package dev.lakehouse.core.internal.notation;

import com.google.common.base.CharMatcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A number as people write it, read with each of the two decimal marks. Both readings are in plain
 * notation.
 *
 * @param withPoint null if the text is no number where the decimal mark is a point
 */
public record Numeral(@Nullable String withPoint, @Nullable String withComma) {
  private static final Pattern WITH_POINT = grammar("\\.", ",");
  private static final Pattern WITH_COMMA = grammar(",", "\\.");
  private static final CharMatcher MINUS =
      CharMatcher.anyOf("\u2212\u2012\u2013\u2010\u2011\ufe63\uff0d");
  private static final CharMatcher POINT_GROUPS = CharMatcher.anyOf(", '");
  private static final CharMatcher COMMA_GROUPS = CharMatcher.anyOf(". '");

  /**
   * The patterns below repeat groups, which takes stack. No real number with separators is this
   * long.
   */
  private static final int LONGEST = 100;

  /** Reads text that is not padded. */
  public static Numeral of(String text) {
    if (text.length() > LONGEST || (!text.isEmpty() && Character.isLetter(text.charAt(0)))) {
      return new Numeral(null, null);
    }
    String plain = withLeadingSign(inAscii(text));
    return new Numeral(
        WITH_POINT.matcher(plain).matches() ? POINT_GROUPS.removeFrom(plain) : null,
        WITH_COMMA.matcher(plain).matches()
            ? COMMA_GROUPS.removeFrom(plain).replace(',', '.')
            : null);
  }

  public boolean isNumber() {
    return withPoint != null || withComma != null;
  }

  /** Whether the two marks give two different numbers, as for 1,234. */
  public boolean isAmbiguous() {
    return withPoint != null && withComma != null && !withPoint.equals(withComma);
  }

  public @Nullable String with(char mark) {
    return mark == ',' ? withComma : withPoint;
  }

  private static Pattern grammar(String mark, String other) {
    String thousands = "[1-9][0-9]{0,2}([" + other + " '])[0-9]{3}(?:\\1[0-9]{3})*";
    String lakhs = other.equals(",") ? "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" : "";
    String fraction = mark + "[0-9]+";
    String grouped = "(?:" + thousands + lakhs + ")(?:" + fraction + ")?";
    String ungrouped = "(?:[0-9]+(?:" + fraction + ")?|" + fraction + ")";
    String exponent = "(?:[eE][+-]?[0-9]{1,4})?";
    return Pattern.compile("[+-]?(?:" + grouped + "|" + ungrouped + exponent + ")");
  }

  private static String inAscii(String text) {
    char[] chars = text.toCharArray();
    for (int i = 0; i < chars.length; i++) {
      char c = chars[i];
      if (c < 0x80) {
        continue;
      }
      if (Character.isDigit(c)) {
        chars[i] = Character.forDigit(Character.digit(c, 10), 10);
      } else if (MINUS.matches(c)) {
        chars[i] = '-';
      } else if (CharMatcher.whitespace().matches(c)) {
        chars[i] = ' ';
      } else if (c == '\u2019') {
        chars[i] = '\'';
      } else if (c == '\uff0e' || c == '\uff0c') {
        chars[i] = c == '\uff0e' ? '.' : ',';
      }
    }
    return new String(chars);
  }

  /** Accounts write a negative amount as (5.00) or as 5.00-. */
  private static String withLeadingSign(String text) {
    if (text.startsWith("(") && text.endsWith(")")) {
      return "-" + text.substring(1, text.length() - 1);
    }
    return text.endsWith("-") ? "-" + text.substring(0, text.length() - 1) : text;
  }
}
