package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.Streams;
import dev.lakehouse.core.text.Cells;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Spells and copies the values in a record of {@link Trees}. */
public final class TreeValues {

  private TreeValues() {}

  /** A string's content, and any other value as JSON. */
  public static @Nullable String text(JsonNode value) {
    if (value instanceof StoredValue) {
      return value.asText();
    }
    if (value instanceof POJONode raw) {
      return ((RawValue) raw.getPojo()).rawValue().toString();
    }
    return value.isNull() ? null : value.isTextual() ? value.textValue() : value.toString();
  }

  /**
   * Returns a copy of an array or an object with each part changed, and any other value as it is.
   * An element's key is empty.
   */
  public static JsonNode withParts(JsonNode value, BiFunction<String, JsonNode, JsonNode> change) {
    if (value instanceof ObjectNode object) {
      ObjectNode copy = object.objectNode();
      object
          .properties()
          .forEach(part -> copy.set(part.getKey(), change.apply(part.getKey(), part.getValue())));
      return copy;
    }
    return value.isArray()
        ? Cells.json(Streams.stream(value).map(part -> change.apply("", part)).toList())
        : value;
  }
}
