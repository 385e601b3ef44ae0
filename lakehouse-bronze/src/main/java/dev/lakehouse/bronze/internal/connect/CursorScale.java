package dev.lakehouse.bronze.internal.connect;

import com.google.common.base.Enums;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts the values of a cursor on one line of numbers. Times are microseconds since 1970. */
enum CursorScale {
  NUMBER,
  DATE,
  LOCAL_TIME,
  INSTANT;

  /**
   * A row that is read again lands once, so some overlap costs little and saves those who set none.
   */
  private static final Duration USUAL_SPAN = Duration.ofMinutes(10);

  /** Local clocks go back by an hour once a year. */
  private static final Duration LOCAL_SPAN = USUAL_SPAN.plusHours(1);

  private static final long USUAL_DISTANCE = 1000;
  private static final long MICROS = 1_000_000;
  private static final int MICRO_DIGITS = 6;

  /** Empty for a column whose order only the database knows. */
  static Optional<CursorScale> of(JdbcColumn.Kind kind) {
    return kind == JdbcColumn.Kind.EXACT
        ? Optional.of(NUMBER)
        : Enums.getIfPresent(CursorScale.class, kind.name()).toJavaUtil();
  }

  /** Empty if the cursor's overlap is of the other kind. */
  Optional<BigDecimal> overlapOf(Upstream.Cursor cursor) {
    if (this == NUMBER) {
      return cursor.span().isPresent()
          ? Optional.empty()
          : Optional.of(BigDecimal.valueOf(cursor.distance().orElse(USUAL_DISTANCE)));
    }
    return cursor.distance().isPresent()
        ? cursor.distance().filter(none -> none == 0).map(BigDecimal::valueOf)
        : Optional.of(
            BigDecimal.valueOf(
                    cursor.span().orElse(this == LOCAL_TIME ? LOCAL_SPAN : USUAL_SPAN).toMillis())
                .movePointRight(3));
  }

  /** Null for a value that has no place, such as null or {@code infinity}. */
  @Nullable BigDecimal placeOf(@Nullable String text) {
    try {
      if (text == null) {
        return null;
      }
      return this == NUMBER ? new BigDecimal(text) : BigDecimal.valueOf(micros(text));
    } catch (NumberFormatException | DateTimeException | IndexOutOfBoundsException unplaced) {
      return null;
    }
  }

  static BigDecimal placeAt(Instant time) {
    return BigDecimal.valueOf(ChronoUnit.MICROS.between(Instant.EPOCH, time));
  }

  /** Returns the lowest place that a writer's clock can show at a time, whatever its zone. */
  BigDecimal inTheWesternmostZone(Instant time) {
    return placeAt(this == INSTANT ? time : time.minus(Duration.ofHours(12)));
  }

  /** The place of the last value that is not after this one. */
  BigDecimal floor(BigDecimal place) {
    long day = Duration.ofDays(1).toSeconds() * MICROS;
    return this == DATE
        ? BigDecimal.valueOf(Math.floorDiv(place.longValueExact(), day) * day)
        : place;
  }

  Object valueAt(BigDecimal place) {
    if (this == NUMBER) {
      return place;
    }
    Instant time = Instant.EPOCH.plus(place.longValueExact(), ChronoUnit.MICROS);
    return this == INSTANT
        ? time
        : this == DATE
            ? LocalDate.ofInstant(time, ZoneOffset.UTC)
            : LocalDateTime.ofInstant(time, ZoneOffset.UTC);
  }

  /**
   * From the text that {@link JdbcColumn} gives. A formatter would take longer than fetching the
   * row.
   */
  private long micros(String text) {
    if (text.charAt(4) != '-' || text.endsWith("BC")) {
      throw new DateTimeException("its year is out of range");
    }
    LocalDate date = LocalDate.of(digits(text, 0, 4), digits(text, 5, 7), digits(text, 8, 10));
    LocalTime time =
        this == DATE
            ? LocalTime.MIDNIGHT
            : LocalTime.of(digits(text, 11, 13), digits(text, 14, 16), digits(text, 17, 19));
    int end = text.length() - (text.endsWith("Z") ? 1 : 0);
    long fraction = 0;
    for (int i = 20; i < 20 + MICRO_DIGITS; i++) {
      fraction = 10 * fraction + (i < end ? digits(text, i, i + 1) : 0);
    }
    return date.toEpochSecond(time, ZoneOffset.UTC) * MICROS + fraction;
  }

  private static int digits(String text, int from, int to) {
    return Integer.parseInt(text, from, to, 10);
  }
}
