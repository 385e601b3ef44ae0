package dev.lakehouse.bronze.internal.format;

import static dev.lakehouse.core.text.Words.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Cells;
import java.util.List;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds values by their paths in a record of JSON, Parquet or ORC. */
public final class TreeValues {
  private static final Pattern INDEX = Pattern.compile("[0-9]{1,9}");

  private TreeValues() {}

  /**
   * The value at a path such as {@code ts.$date} or {@code tags.0}, or null if there is none. A key
   * that holds dots itself is tried first.
   */
  static @Nullable JsonNode find(JsonNode node, String path) throws BrokenRecord {
    JsonNode whole = child(node, path);
    for (int dot = path.indexOf('.'); whole == null && dot > 0; dot = path.indexOf('.', dot + 1)) {
      JsonNode parent = child(node, path.substring(0, dot));
      whole = parent == null ? null : find(parent, path.substring(dot + 1));
    }
    return whole;
  }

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

  public static @Nullable JsonNode child(JsonNode node, String key) throws BrokenRecord {
    if (node.isArray()) {
      return INDEX.matcher(key).matches() ? node.get(Integer.parseInt(key)) : null;
    }
    JsonNode exact = node.get(key);
    if (exact != null) {
      return exact;
    }
    List<String> alike = Names.matching(key, ImmutableList.copyOf(node.fieldNames()));
    if (alike.size() > 1) {
      throw new BrokenRecord(
          "the record has several keys that "
              + quote(key)
              + " could mean; spell one exactly in \"from\"");
    }
    return alike.isEmpty() ? null : node.get(alike.get(0));
  }
}
