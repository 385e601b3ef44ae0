package dev.lakehouse.bronze.internal.format.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.format.TreeValues;
import java.util.List;
import java.util.Objects;

/** Decodes Kafka Connect's decimals, dates and times by a schema from a registry. */
public final class ConnectTypes {
  private static final int MOST_REFERENCES = 10;

  private ConnectTypes() {}

  /**
   * One value by the name of its type, such as {@code io.debezium.time.Date}.
   *
   * @throws IllegalArgumentException if it is not of that type
   */
  public static JsonNode decode(JsonNode value, String name, JsonNode parameters) {
    ObjectNode schema = JsonNodeFactory.instance.objectNode().put("name", name);
    return DebeziumValues.decode(value, schema.set("parameters", parameters));
  }

  /** A whole value by its JSON Schema, in which Connect's name for a type is the title. */
  public static JsonNode decode(JsonNode value, JsonNode schema) {
    return decodePart(value, schema, schema);
  }

  private static JsonNode decodePart(JsonNode value, JsonNode given, JsonNode root) {
    JsonNode schema = resolved(given, root);
    String title = schema.path("title").asText();
    if (value.isArray() || (value.isObject() && !title.startsWith("io.debezium.data."))) {
      JsonNode each = schema.path(value.isArray() ? "items" : "additionalProperties");
      return TreeValues.withParts(
          value,
          (key, part) ->
              decodePart(
                  part,
                  Objects.requireNonNullElse(schema.path("properties").get(key), each),
                  root));
    }
    return title.isEmpty() ? value : decode(value, title, schema.path("connect.parameters"));
  }

  /** Connect writes an optional type as one of null and the type, and a repeated one only once. */
  private static JsonNode resolved(JsonNode given, JsonNode root) {
    JsonNode schema = given;
    for (int i = 0; i < MOST_REFERENCES; i++) {
      String reference = schema.path("$ref").asText();
      List<JsonNode> choices =
          Streams.stream(schema.path("oneOf"))
              .filter(choice -> !choice.path("type").asText().equals("null"))
              .toList();
      if (reference.startsWith("#/")) {
        schema = root.at(reference.substring(1));
      } else if (choices.size() == 1) {
        schema = choices.get(0);
      } else {
        break;
      }
    }
    return schema;
  }
}
