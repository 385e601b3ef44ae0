package dev.lakehouse.core.internal.loader;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.external.JavaCode;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/**
 * A YAML value with its aliases and variables resolved. Scalars stay text, as they were written.
 */
sealed interface YamlNode {
  /** The position of a value that comes from no file. */
  Position NOWHERE = new Position(0, 0, null);

  Position position();

  /** Text that differs whenever the content does. */
  String canonical();

  /** A line and a column, both from 1. Without a {@code file}, they are in the pipeline file. */
  record Position(int line, int column, @Nullable Path file) {}

  /** A key with nothing after it, or with a value whose mistake is already reported. */
  record Empty(Position position, boolean reported) implements YamlNode {
    @Override
    public String canonical() {
      return "~";
    }
  }

  /**
   * A scalar, and its text before variables were expanded. The lines of a literal block ({@code |})
   * are lines of the file.
   */
  record Text(Position position, String value, String written, ScalarStyle style)
      implements YamlNode {
    @Override
    public String canonical() {
      return value.length() + ":" + value;
    }
  }

  record Sequence(Position position, ImmutableList<YamlNode> items) implements YamlNode {
    @Override
    public String canonical() {
      return items.stream().map(YamlNode::canonical).collect(joining(",", "[", "]"));
    }
  }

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
      Map<String, Field> changed = new LinkedHashMap<>();
      fields.forEach(
          (key, field) ->
              changed.put(key, new Field(field.keyPosition(), change.apply(key, field.value()))));
      return with(changed);
    }

    @Override
    public String canonical() {
      return fields.entrySet().stream()
          .map(
              field ->
                  field.getKey().length()
                      + ":"
                      + field.getKey()
                      + field.getValue().value().canonical())
          .collect(joining(",", "{", "}"));
    }
  }

  /** An object that the builder was given, where a file would name its class. */
  record Code(Position position, JavaCode code) implements YamlNode {
    @Override
    public String canonical() {
      return code.name();
    }
  }

  record Field(Position keyPosition, YamlNode value) {}

  /** A scalar that is taken as it is. */
  static YamlNode text(Position position, String value) {
    return new Text(position, value, value, ScalarStyle.PLAIN);
  }
}
