package dev.lakehouse.app.internal.report;

import static java.util.stream.Collectors.joining;

import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Text on the page. {@code style} is its class in the style sheet. */
record PageCell(String text, String style) {
  static final PageCell HIDDEN = new PageCell("hidden", "absent");

  private static final int LONGEST_VALUE = 120;
  private static final int LONGEST_SENTENCE = 1000;

  static PageCell text(String text) {
    return new PageCell(sentence(text), "text");
  }

  static PageCell number(String text) {
    return new PageCell(text, "number");
  }

  static PageCell number(long number) {
    return number(Words.number(number));
  }

  /** A value from a table. */
  static PageCell value(@Nullable Object value) {
    if (value == TableDescription.Hidden.VALUE) {
      return HIDDEN;
    }
    if (value == null) {
      return new PageCell("null", "absent");
    }
    return new PageCell(label(value, LONGEST_VALUE), value instanceof Number ? "number" : "value");
  }

  static String label(@Nullable Object value, int longest) {
    return value == null ? "null" : Words.printable(Words.clip(Cells.shortText(value), longest));
  }

  static String some(List<String> texts, int most) {
    return texts.stream().limit(most).collect(joining(", ", "", texts.size() > most ? ", …" : ""));
  }

  static String sentence(String text) {
    return Words.printable(Words.clip(text, LONGEST_SENTENCE));
  }

  /** A share that is neither none nor all never reads as one of them. */
  static String share(long part, long whole) {
    if (part == 0 || part == whole) {
      return part == 0 ? "0%" : "100%";
    }
    double percent = 100.0 * part / whole;
    if (percent < 0.1 || percent > 99.9) {
      return percent < 0.1 ? "<0.1%" : ">99.9%";
    }
    return String.format(Locale.ROOT, "%.1f%%", percent);
  }

  static String seconds(Duration time) {
    return String.format(Locale.ROOT, "%,.1f s", time.toMillis() / 1000.0);
  }

  static String time(Instant instant) {
    return DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
        .format(instant.atOffset(ZoneOffset.UTC));
  }
}
