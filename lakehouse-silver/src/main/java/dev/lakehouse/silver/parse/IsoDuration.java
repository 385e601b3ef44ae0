package dev.lakehouse.silver.parse;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** ISO 8601's durations, and the slips in them that sites publish: PTH5M, P1H, PT0D30M. */
final class IsoDuration {
  private static final Pattern PART =
      Pattern.compile("([+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++))?([YMWDHST])");
  private static final char MONTHS = 'o';

  /**
   * The units from the largest down. Months have a letter of their own here, since M is also
   * minutes.
   */
  private static final String ORDER = "Y" + MONTHS + "WDHMS";

  /** The length of each of those units, or 0 if it has no fixed one. */
  private static final long[] SECONDS = {0, 0, 604_800, 86_400, 3600, 60, 1};

  private static final int LONGEST = 400;

  private IsoDuration() {}

  /**
   * The signed seconds, or empty if the text is not of this form. Years and months have no fixed
   * length, so they must be zero.
   *
   * @param text in upper case, without spaces, starting with an optional sign and "P"
   */
  static Optional<BigDecimal> seconds(String text) {
    if (text.length() > LONGEST) {
      return Optional.empty();
    }
    Matcher part = PART.matcher(text);
    Optional<BigDecimal> total = Optional.empty();
    boolean inTime = false;
    int lastUnit = -1;
    for (int at = text.indexOf('P') + 1; at < text.length(); at = part.end()) {
      if (!part.region(at, text.length()).lookingAt()) {
        return Optional.empty();
      }
      char letter = part.group(2).charAt(0);
      inTime |= letter == 'T' || letter == 'H';
      BigDecimal amount =
          part.group(1) == null ? null : new BigDecimal(part.group(1).replace(',', '.'));
      if (letter == 'T') {
        if (amount != null) {
          return Optional.empty();
        }
        continue;
      }
      int unit = ORDER.indexOf(letter == 'M' && !inTime ? MONTHS : letter);
      boolean hasUnknownLength = SECONDS[unit] == 0 && amount != null && amount.signum() != 0;
      if (unit <= lastUnit || hasUnknownLength) {
        return Optional.empty();
      }
      lastUnit = unit;
      if (amount != null) {
        BigDecimal seconds = amount.multiply(BigDecimal.valueOf(SECONDS[unit]));
        total = Optional.of(total.orElse(BigDecimal.ZERO).add(seconds));
      }
    }
    return text.startsWith("-") ? total.map(BigDecimal::negate) : total;
  }
}
