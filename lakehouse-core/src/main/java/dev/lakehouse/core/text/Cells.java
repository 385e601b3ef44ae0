package dev.lakehouse.core.text;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.lakehouse.core.Rows;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values of {@link Rows} as text and as JSON. */
public final class Cells {
  private static final int SHOWN_DIGITS = 7;
  private static final int LONGEST_PLAIN_SCALE = 20;

  private Cells() {}

  /** The whole value. Numbers are in plain notation, and times in ISO 8601. */
  public static String text(Object value) {
    if (value instanceof Number number && isFinite(number)) {
      String usual =
          value instanceof BigDecimal decimal ? decimal.toPlainString() : value.toString();
      if (usual.indexOf('E') < 0 && !usual.equals("-0.0")) {
        return usual;
      }
      BigDecimal exact = exact(number);
      return Math.abs(exact.scale()) > LONGEST_PLAIN_SCALE ? usual : exact.toPlainString();
    }
    if (value instanceof LocalDateTime time) {
      return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
    }
    if (value instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    return value instanceof List<?> || value instanceof Map<?, ?>
        ? json(value).toString()
        : value.toString();
  }

  /** As {@link #text}, for a value that is read back: a negative zero keeps its sign. */
  public static String exactText(Object value) {
    return value.equals(-0.0) || value.equals(-0.0f) ? "-0.0" : text(value);
  }

  /** The text that stands for a key of a map. */
  public static String key(@Nullable Object key) {
    if (key instanceof JsonNode json && json.isTextual()) {
      return json.textValue();
    }
    return key instanceof byte[] || key instanceof List<?> || key instanceof Map<?, ?>
        ? text(key)
        : String.valueOf(key);
  }

  /** For the eye: a floating-point number loses the digits that only show its rounding. */
  public static String shortText(Object value) {
    if ((value instanceof Double || value instanceof Float) && isFinite((Number) value)) {
      BigDecimal exact = exact((Number) value);
      return text(
          exact
              .round(new MathContext(Math.max(SHOWN_DIGITS, exact.precision() - exact.scale() + 2)))
              .doubleValue());
    }
    return text(value);
  }

  public static JsonNode json(@Nullable Object value) {
    JsonNodeFactory nodes = JsonNodeFactory.instance;
    if (value == null) {
      return nodes.nullNode();
    }
    if (value instanceof JsonNode node) {
      return node;
    }
    if (value instanceof List<?> list) {
      return nodes.arrayNode().addAll(list.stream().map(Cells::json).toList());
    }
    if (value instanceof Map<?, ?> map) {
      ObjectNode object = nodes.objectNode();
      map.forEach((key, item) -> object.set(key(key), json(item)));
      return object;
    }
    if (value instanceof Boolean || (value instanceof Number number && isFinite(number))) {
      return nodes.rawValueNode(new RawValue(value.toString()));
    }
    return nodes.textNode(text(value));
  }

  public static boolean isFinite(Number number) {
    return Double.isFinite(number.doubleValue());
  }

  private static BigDecimal exact(Number number) {
    return new BigDecimal(number.toString());
  }
}
