package dev.lakehouse.silver.internal.values;

import com.google.common.primitives.Longs;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times written as a count from an epoch: 1970 in UTC, or a spreadsheet's end of 1899. */
final class Epochs {
  static final String SERIAL_PARSER = "excel_serial";

  private static final Pattern NUMBER = Pattern.compile("[+-]?[0-9]{1,18}(?:\\.[0-9]{0,18})?");

  /** As .NET and OData write JSON. The offset does not move the time. */
  private static final Pattern DOT_NET = Pattern.compile("/Date\\((-?[0-9]+)(?:[+-][0-9]{4})?\\)/");

  private static final Pattern MONGO_LONG =
      Pattern.compile("\\{\\s*\"\\$numberLong\"\\s*:\\s*\"(-?[0-9]+)\"\\s*}");

  /** This many digits of seconds fit a long as microseconds. */
  private static final int SAFE_DIGITS = 12;

  // From seconds and from milliseconds to microseconds.
  private static final int PLACES_FOR_SECONDS = 6;
  private static final int PLACES_FOR_MILLIS = 3;

  private static final Pattern SERIAL = Pattern.compile("[0-9]{1,7}(?:[.,][0-9]{1,20})?");
  private static final double MILLIS_PER_DAY = 86_400_000;

  /** Spreadsheets count a 29 February 1900, which there was not. */
  private static final int NO_SUCH_DAY = 60;

  /** 31 December 9999. */
  private static final int LAST_DAY = 2_958_465;

  private Epochs() {}

  /** Reads a spreadsheet's days and their fraction. The time on the clock is taken for UTC. */
  static Optional<Instant> ofSerial(String text) {
    double days = SERIAL.matcher(text).matches() ? Double.parseDouble(text.replace(',', '.')) : 0;
    if (days < 1 || (int) days == NO_SUCH_DAY || (int) days > LAST_DAY) {
      return Optional.empty();
    }
    Instant epoch =
        Instant.parse(days < NO_SUCH_DAY ? "1899-12-31T00:00:00Z" : "1899-12-30T00:00:00Z");
    return Optional.of(epoch.plusMillis(Math.round(days * MILLIS_PER_DAY)));
  }

  static Optional<Instant> ofSeconds(String text) {
    Long whole = text.length() <= SAFE_DIGITS ? Longs.tryParse(text) : null;
    return whole != null
        ? Optional.of(Instant.ofEpochSecond(whole))
        : parse(text, PLACES_FOR_SECONDS);
  }

  static Optional<Instant> ofMillis(String text) {
    return parse(text, PLACES_FOR_MILLIS);
  }

  static Optional<Instant> ofDotNet(String text) {
    Matcher wrapped = DOT_NET.matcher(text);
    return wrapped.matches() ? ofMillis(wrapped.group(1)) : Optional.empty();
  }

  /** What MongoDB writes under {@code $date}: ISO 8601, or milliseconds, bare or wrapped. */
  static Optional<Instant> ofMongo(String text) {
    Matcher wrapped = MONGO_LONG.matcher(text);
    try {
      return ofMillis(wrapped.matches() ? wrapped.group(1) : text)
          .or(
              () ->
                  Optional.of(Instant.parse(text.replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2"))));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  private static Optional<Instant> parse(String text, int placesToMicros) {
    if (!NUMBER.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      long micros =
          new BigDecimal(text)
              .movePointRight(placesToMicros)
              .setScale(0, RoundingMode.FLOOR)
              .longValueExact();
      return Optional.of(Instant.EPOCH.plus(micros, ChronoUnit.MICROS));
    } catch (ArithmeticException tooLarge) {
      return Optional.empty();
    }
  }
}
