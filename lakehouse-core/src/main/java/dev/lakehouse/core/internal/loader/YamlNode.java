package dev.lakehouse.core.internal.loader;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.external.JavaCode;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/**
 * A YAML value with its aliases and variables resolved. Scalars stay text, as they were written.
 */
sealed interface YamlNode {
  /** The position of a value that comes from no file. */
  Position NOWHERE = new Position(0, 0, null);

  Position position();

  /** A line and a column, both from 1. Without a {@code file}, they are in the pipeline file. */
  record Position(int line, int column, @Nullable Path file) {}

  /** A key with nothing after it, or with a value whose mistake is already reported. */
  record Empty(Position position, boolean reported) implements YamlNode {}

  /**
   * A scalar, and its text before variables were expanded. The lines of a literal block ({@code |})
   * are lines of the file.
   */
  record Text(Position position, String value, String written, ScalarStyle style)
      implements YamlNode {}

  record Sequence(Position position, ImmutableList<YamlNode> items) implements YamlNode {}

  /** A mapping; {@code inline} if it is written in braces. */
  record Mapping(Position position, ImmutableMap<String, Field> fields, boolean inline)
      implements YamlNode {
    Mapping with(Map<String, Field> others) {
      return new Mapping(position, ImmutableMap.copyOf(others), inline);
    }

    Mapping without(Set<String> keys) {
      return with(Maps.filterKeys(fields, key -> !keys.contains(key)));
    }

    /** This mapping with what a function makes of each key and value. */
    Mapping map(BiFunction<String, YamlNode, YamlNode> change) {
      Map<String, Field> changed = new LinkedHashMap<>(fields);
      changed.replaceAll((key, old) -> new Field(old.keyPosition, change.apply(key, old.value)));
      return with(changed);
    }

    Map<String, YamlNode> values() {
      return Maps.transformValues(fields, Field::value);
    }
  }

  /** An object that the builder was given, where a file would name its class. */
  record Code(Position position, JavaCode code) implements YamlNode {}

  record Field(Position keyPosition, YamlNode value) {}

  /** Text that differs whenever the content does. Lakes store hashes of it. */
  default String canonical() {
    if (this instanceof Mapping mapping) {
      return mapping.values().entrySet().stream()
          .map(field -> canonical(field.getKey()) + field.getValue().canonical())
          .collect(joining(",", "{", "}"));
    }
    if (this instanceof Sequence list) {
      return list.items.stream().map(item -> item.canonical()).collect(joining(",", "[", "]"));
    }
    if (this instanceof Code given) {
      return given.code.name();
    }
    return this instanceof Text text ? canonical(text.value) : "~";
  }

  static String canonical(String text) {
    return text.length() + ":" + text;
  }

  /** Returns this value as JSON, with what a function makes of each scalar. */
  default JsonNode json(Function<Text, JsonNode> scalar) {
    JsonNodeFactory json = JsonNodeFactory.instance;
    if (this instanceof Mapping mapping) {
      return json.objectNode()
          .setAll(Maps.transformValues(mapping.values(), inner -> inner.json(scalar)));
    }
    if (this instanceof Sequence list) {
      return json.arrayNode().addAll(Lists.transform(list.items, item -> item.json(scalar)));
    }
    return this instanceof Text text ? scalar.apply(text) : json.nullNode();
  }
}
