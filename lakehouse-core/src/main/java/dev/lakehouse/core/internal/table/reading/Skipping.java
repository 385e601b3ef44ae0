package dev.lakehouse.core.internal.table.reading;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Range;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a file's partition values and statistics whether it can hold a wanted row. In doubt it
 * can.
 */
public final class Skipping {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private final DataFile file;
  private @Nullable JsonNode statistics;

  public Skipping(DataFile file) {
    this.file = file;
  }

  public boolean mayHold(Condition condition) {
    String column = condition.column();
    if (file.partition().containsKey(column)) {
      String text = file.partition().get(column);
      return text == null
          ? condition.nulls()
          : condition.kind().parse(text).map(condition::accepts).orElse(true);
    }
    JsonNode nulls = statistics().path("nullCount").path(column);
    if (condition.nulls() && (!nulls.isNumber() || nulls.asLong() > 0)) {
      return true;
    }
    if (nulls.isNumber() && nulls.asLong() == file.storedRows()) {
      return false;
    }
    Object most = bound("maxValues", condition);
    // Delta's statistics cut times to milliseconds.
    return condition.overlaps(
        bound("minValues", condition), most instanceof Instant time ? time.plusMillis(1) : most);
  }

  /** Whether it can hold one of these values, which are in the order of their {@code kind}. */
  public boolean mayHoldAny(String column, ValueKind kind, List<Object> sorted) {
    Condition any = Condition.any(column, kind);
    Object least =
        file.partition().containsKey(column)
            ? Optional.ofNullable(file.partition().get(column)).flatMap(kind::parse).orElse(null)
            : bound("minValues", any);
    if (least == null) {
      return true;
    }
    int found = Collections.binarySearch(sorted, least, kind::compare);
    int next = found < 0 ? -found - 1 : found;
    return next < sorted.size()
        && mayHold(Condition.between(column, kind, sorted.get(next), sorted.get(next)));
  }

  private @Nullable Object bound(String side, Condition condition) {
    JsonNode value = statistics().path(side).path(condition.column());
    return value.isValueNode() && !value.isNull() && wasUtf8(value.asText())
        ? condition.kind().parse(value.asText()).orElse(null)
        : null;
  }

  /** Bytes that are not UTF-8 lose their order when they are decoded. */
  public static boolean wasUtf8(String text) {
    return text.indexOf('\uFFFD') < 0;
  }

  private JsonNode statistics() {
    if (statistics == null) {
      try {
        statistics = JSON.readTree(requireNonNullElse(file.statistics(), "{}"));
      } catch (IOException unreadable) {
        statistics = JSON.createObjectNode();
      }
    }
    return statistics;
  }

  /** The least and the greatest value of a column of whole numbers. Empty if it may have a null. */
  public Optional<Range<Long>> wholeNumbers(String column) {
    JsonNode least = statistics().path("minValues").path(column);
    JsonNode most = statistics().path("maxValues").path(column);
    return least.isIntegralNumber()
            && most.isIntegralNumber()
            && statistics().path("nullCount").path(column).asLong(1) == 0
        ? Optional.of(Range.closed(least.asLong(), most.asLong()))
        : Optional.empty();
  }
}
