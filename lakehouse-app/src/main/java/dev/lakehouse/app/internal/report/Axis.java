package dev.lakehouse.app.internal.report;

import dev.lakehouse.core.text.Cells;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The kinds of value that have a place on a line. */
enum Axis {
  NUMBER,
  /** In days since 1970. */
  DATE,
  /** In seconds since 1970. */
  TIME;

  private static final MathContext DIGITS = new MathContext(10);
  private static final int LONGEST_LABEL = 30;

  /** Empty for text, and for a number that is not finite. */
  static Optional<Axis> of(@Nullable Object value) {
    if (value instanceof Number number) {
      return Cells.isFinite(number) ? Optional.of(NUMBER) : Optional.empty();
    }
    if (value instanceof LocalDate) {
      return Optional.of(DATE);
    }
    return value instanceof Instant || value instanceof LocalDateTime
        ? Optional.of(TIME)
        : Optional.empty();
  }

  double position(Object value) {
    return switch (this) {
      case NUMBER -> ((Number) value).doubleValue();
      case DATE -> (double) ((LocalDate) value).toEpochDay();
      case TIME -> {
        Instant time =
            value instanceof LocalDateTime local
                ? local.toInstant(ZoneOffset.UTC)
                : (Instant) value;
        yield time.toEpochMilli() / 1000.0;
      }
    };
  }

  String label(double position) {
    return switch (this) {
      case NUMBER ->
          PageCell.label(
              position == Math.rint(position) && Math.abs(position) < Long.MAX_VALUE
                  ? (Object) (long) position
                  : (Object) new BigDecimal(position, DIGITS).doubleValue(),
              LONGEST_LABEL);
      case DATE -> LocalDate.ofEpochDay((long) position).toString();
      case TIME ->
          LocalDateTime.ofInstant(Instant.ofEpochMilli(Math.round(position * 1000)), ZoneOffset.UTC)
              .toString()
              .replace('T', ' ');
    };
  }
}
