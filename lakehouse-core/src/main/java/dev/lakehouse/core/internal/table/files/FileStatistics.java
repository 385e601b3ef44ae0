package dev.lakehouse.core.internal.table.files;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One data file's statistics, in the JSON of Delta's log.
 *
 * <p>The form is the one that every reader takes rightly. delta-rs treats a column that lacks a
 * bound, in a file that has others, as holding no row. It refuses a whole table for one time
 * outside the years 1 to 9999. So where one bound cannot be given, the file has none.
 */
public final class FileStatistics {
  /** A longer text is cut to this many characters, so that the log stays small. */
  public static final int LONGEST_TEXT = 128;

  private static final ObjectMapper JSON =
      new ObjectMapper().enable(JsonGenerator.Feature.WRITE_BIGDECIMAL_AS_PLAIN);
  private static final LocalDateTime FIRST_TIME = LocalDate.of(1, 1, 1).atStartOfDay();
  private static final LocalDateTime END_OF_TIME = LocalDate.of(10_000, 1, 1).atStartOfDay();
  private static final DateTimeFormatter MILLIS =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS", Locale.ROOT);

  private final long rows;
  private final ObjectNode least = JSON.createObjectNode();
  private final ObjectNode most = JSON.createObjectNode();
  private final ObjectNode nulls = JSON.createObjectNode();
  private boolean isBounded = true;

  public FileStatistics(long rows) {
    this.rows = rows;
  }

  /** {@code column} is a name, or the names that lead into a struct. */
  public void nulls(List<String> column, long count) {
    put(nulls, column, JSON.getNodeFactory().numberNode(count));
  }

  /** The values are Java's own: text, numbers, truth values, dates and times. */
  public void bounds(List<String> column, Object min, Object max) {
    JsonNode lower = bound(min, /* isUpper= */ false);
    JsonNode upper = bound(max, /* isUpper= */ true);
    if (lower == null || upper == null) {
      unbounded();
    } else {
      put(least, column, lower);
      put(most, column, upper);
    }
  }

  /** Notes a column that has values, but no bounds. */
  public void unbounded() {
    isBounded = false;
  }

  public String json() throws IOException {
    ObjectNode json = JSON.createObjectNode().put("numRecords", rows);
    if (isBounded && !least.isEmpty()) {
      json.set("minValues", least);
      json.set("maxValues", most);
    }
    json.set("nullCount", nulls);
    return JSON.writeValueAsString(json);
  }

  /** Whether other engines can spell a time of this year. */
  static boolean isInCalendar(LocalDateTime time) {
    return !time.isBefore(FIRST_TIME) && time.isBefore(END_OF_TIME);
  }

  private static void put(ObjectNode root, List<String> column, JsonNode value) {
    ObjectNode parent = root;
    for (String name : column.subList(0, column.size() - 1)) {
      parent = parent.withObjectProperty(name);
    }
    parent.set(column.get(column.size() - 1), value);
  }

  private static @Nullable JsonNode bound(Object value, boolean isUpper) {
    Object shown = value;
    if (value instanceof String text) {
      shown = text(text, isUpper);
    } else if (value instanceof LocalDate date) {
      shown = isInCalendar(date.atStartOfDay()) ? date.toString() : null;
    } else if (value instanceof LocalDateTime time) {
      shown = time(time, isUpper, "");
    } else if (value instanceof Instant time) {
      shown = time(LocalDateTime.ofInstant(time, ZoneOffset.UTC), isUpper, "Z");
    } else if (value instanceof BigDecimal number) {
      return DecimalNode.valueOf(number);
    } else if (value instanceof Number number && Double.isNaN(number.doubleValue())) {
      // Spark takes NaN for the largest number, and Arrow for none, so no bound suits both.
      return null;
    }
    return shown == null ? null : JSON.valueToTree(shown);
  }

  /** Delta has milliseconds. Polars takes a maximum as exact, so it is rounded up. */
  private static @Nullable String time(LocalDateTime time, boolean isUpper, String zone) {
    if (!isInCalendar(time)) {
      return null;
    }
    LocalDateTime floor = time.truncatedTo(ChronoUnit.MILLIS);
    LocalDateTime rounded =
        isUpper && floor.isBefore(time) ? floor.plus(1, ChronoUnit.MILLIS) : floor;
    return (isInCalendar(rounded) ? MILLIS.format(rounded) : time.toString()) + zone;
  }

  private static @Nullable String text(String text, boolean isUpper) {
    int[] letters = text.codePoints().limit(LONGEST_TEXT + 1).toArray();
    if (letters.length <= LONGEST_TEXT) {
      return text;
    }
    if (!isUpper) {
      return new String(letters, 0, LONGEST_TEXT);
    }
    for (int last = LONGEST_TEXT - 1; last >= 0; last--) {
      if (letters[last] < Character.MAX_CODE_POINT) {
        letters[last] =
            letters[last] + 1 == Character.MIN_SURROGATE
                ? Character.MAX_SURROGATE + 1
                : letters[last] + 1;
        return new String(letters, 0, last + 1);
      }
    }
    return null;
  }
}
