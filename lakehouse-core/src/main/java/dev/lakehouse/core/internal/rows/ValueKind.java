package dev.lakehouse.core.internal.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Cells;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** How the values of a column are read from text, and compared. The order is Spark's. */
public enum ValueKind {
  TEXT("text"),
  /** Whole numbers and decimals. */
  EXACT("a number"),
  FLOAT("a number"),
  DOUBLE("a number"),
  TRUTH("true or false"),
  DATE("a date such as 2024-03-31"),
  /** With or without a zone. */
  TIME("a time such as 2024-03-31T12:00:00"),
  /** Bytes, lists and maps, which go by their printed form. */
  OTHER("text");

  private static final Pattern NUMBER =
      Pattern.compile("[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+-]?[0-9]{1,4})?|NaN|-?Infinity");

  final String description;

  ValueKind(String description) {
    this.description = description;
  }

  /**
   * A value that {@link #compare} takes, or empty if the text is none of this kind. A time without
   * a zone is in UTC.
   */
  public Optional<Object> parse(String text) {
    if ((this == EXACT || this == FLOAT || this == DOUBLE) && !NUMBER.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      return Optional.ofNullable(
          switch (this) {
            case TEXT, OTHER -> text;
            case EXACT -> new BigDecimal(text);
            case FLOAT -> Float.valueOf(text);
            case DOUBLE -> Double.valueOf(text);
            case TRUTH -> Map.of("true", true, "false", false).get(text.toLowerCase(Locale.ROOT));
            case DATE -> LocalDate.parse(text);
            case TIME -> time(text.replace(' ', 'T'));
          });
    } catch (NumberFormatException | DateTimeException e) {
      return Optional.empty();
    }
  }

  /** Takes cells of {@link Rows} too. */
  public int compare(Object left, Object right) {
    return switch (this) {
      case TEXT, OTHER ->
          Arrays.compareUnsigned(
              Cells.text(left).getBytes(UTF_8), Cells.text(right).getBytes(UTF_8));
      case EXACT -> exact(left).compareTo(exact(right));
      // Adding zero makes the two zeros one.
      case FLOAT, DOUBLE ->
          Double.compare(((Number) left).doubleValue() + 0.0, ((Number) right).doubleValue() + 0.0);
      case TRUTH -> ((Boolean) left).compareTo((Boolean) right);
      case DATE -> ((LocalDate) left).compareTo((LocalDate) right);
      case TIME -> instant(left).compareTo(instant(right));
    };
  }

  private static Instant time(String text) {
    if (!text.contains("T")) {
      return LocalDate.parse(text).atStartOfDay().toInstant(ZoneOffset.UTC);
    }
    return instant(
        DateTimeFormatter.ISO_DATE_TIME.parseBest(text, Instant::from, LocalDateTime::from));
  }

  private static BigDecimal exact(Object number) {
    return number instanceof BigDecimal decimal
        ? decimal
        : BigDecimal.valueOf(((Number) number).longValue());
  }

  private static Instant instant(Object time) {
    return time instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : (Instant) time;
  }
}
