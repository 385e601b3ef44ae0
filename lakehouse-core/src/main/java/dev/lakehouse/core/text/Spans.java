package dev.lakehouse.core.text;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as users write them: 500ms, 90s, 30m, 12h, 7d, 2 weeks. */
public final class Spans {
  private static final Pattern SPAN =
      Pattern.compile(
          "([0-9]{1,6}) ?(ms|s|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?)",
          Pattern.CASE_INSENSITIVE);

  private Spans() {}

  public static Optional<Duration> parse(String text) {
    Matcher span = SPAN.matcher(text.equals("0") ? "0s" : text);
    if (!span.matches()) {
      return Optional.empty();
    }
    long amount = Long.parseLong(span.group(1));
    if (span.group(2).equalsIgnoreCase("ms")) {
      return Optional.of(Duration.ofMillis(amount));
    }
    return Optional.of(
        switch (Character.toLowerCase(span.group(2).charAt(0))) {
          case 's' -> Duration.ofSeconds(amount);
          case 'm' -> Duration.ofMinutes(amount);
          case 'h' -> Duration.ofHours(amount);
          case 'd' -> Duration.ofDays(amount);
          default -> Duration.ofDays(7 * amount);
        });
  }

  /** In the largest unit that it has two of, or exactly one of; rounded down. */
  public static String text(Duration span) {
    for (ChronoUnit unit : List.of(ChronoUnit.DAYS, ChronoUnit.HOURS, ChronoUnit.MINUTES)) {
      long amount = span.dividedBy(unit.getDuration());
      if (amount >= 2 || span.equals(unit.getDuration())) {
        return Words.count(amount, unit.name().toLowerCase(Locale.ROOT).replaceFirst("s$", ""));
      }
    }
    return span.toSeconds() == 0 && !span.isZero()
        ? span.toMillis() + " ms"
        : Words.count(span.toSeconds(), "second");
  }
}
