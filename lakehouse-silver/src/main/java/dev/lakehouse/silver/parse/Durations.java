package dev.lakehouse.silver.parse;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads durations: {@code PT1H30M}, {@code P1H}, "1 hour 15 mins", "1½ hours". */
public final class Durations {
  private static final Pattern ISO_START =
      Pattern.compile("[+-]?P(?:T|[+-]?[0-9.,]).*", Pattern.DOTALL);
  private static final Pattern ISO_CLOCK = Pattern.compile("P0000-00-([0-9]{2})T([0-9:.]{5,20})");
  private static final Pattern SPACE_BETWEEN_DIGITS = Pattern.compile("[0-9][\\s\\h]++[0-9]");
  private static final int MINUTES_PER_DAY = 1440;
  private static final BigDecimal MINUTE = BigDecimal.valueOf(60);

  private Durations() {}

  /**
   * The duration in minutes, unrounded. A range gives its midpoint. It is empty for text that is no
   * duration, for a negative one, for months and years, and for a number without a unit.
   */
  public static OptionalDouble minutes(@Nullable String text) {
    if (text == null) {
      return OptionalDouble.empty();
    }
    String compact = Ascii.toUpperCase(CharMatcher.whitespace().removeFrom(text));
    double minutes =
        ISO_START.matcher(compact).matches()
            ? iso(compact, CharMatcher.whitespace().trimFrom(text))
            : ProseDuration.seconds(text) / 60;
    return minutes >= 0 && Double.isFinite(minutes)
        ? OptionalDouble.of(minutes)
        : OptionalDouble.empty();
  }

  private static double iso(String compact, String text) {
    Matcher clock = ISO_CLOCK.matcher(compact);
    if (clock.matches()) {
      return Integer.parseInt(clock.group(1)) * MINUTES_PER_DAY
          + ProseDuration.seconds(clock.group(2)) / 60;
    }
    // Without its space, "PT1 5M" would pass for fifteen minutes.
    Optional<BigDecimal> seconds =
        SPACE_BETWEEN_DIGITS.matcher(text).find() ? Optional.empty() : IsoDuration.seconds(compact);
    if (seconds.isPresent()) {
      return seconds.get().divide(MINUTE, MathContext.DECIMAL128).doubleValue();
    }
    // Sites put whatever was typed into a template: PT1/2H, PT10-15M, PT20 minutes.
    String typed = text.regionMatches(true, 0, "PT", 0, 2) ? text.substring(2).strip() : "";
    return !typed.isEmpty() && !Character.isLetter(typed.charAt(0))
        ? ProseDuration.seconds(typed.replaceFirst("(?<=[a-z]{3})[MH]$", "")) / 60
        : Double.NaN;
  }
}
