package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import java.util.Map;
import java.util.stream.Stream;

/** A column's type, the other keys that reading it takes, and the comment beside it, if any. */
record Typing(String type, Map<String, Object> keys, String remark) {
  static final Typing TEXT = of("string");

  static Typing of(String type) {
    return new Typing(type, Map.of(), "");
  }

  /** Text is taken as it is stored. */
  static Typing of(DeclaredType declared, String path) {
    Typing typing = of(declared.column()).noting(declared.remark().orElse(""));
    return path.endsWith(".$date")
        ? typing.with("parse", "mongo_date")
        : declared.equals(DeclaredType.TEXT) ? typing.with("trim", false) : typing;
  }

  Typing with(String key, Object value) {
    return new Typing(
        type,
        ImmutableMap.<String, Object>builder().putAll(keys).put(key, value).buildKeepingLast(),
        remark);
  }

  Typing noting(String comment) {
    return new Typing(type, keys, comment);
  }

  boolean isText() {
    return type.equals("string");
  }

  /** What to write in place of the column's type. */
  String advice() {
    return Stream.concat(Stream.of(Map.entry("type", type)), keys.entrySet().stream())
        .map(key -> key.getKey() + ": " + YamlText.value(key.getValue()))
        .collect(joining(", ", "set ", ""));
  }
}
