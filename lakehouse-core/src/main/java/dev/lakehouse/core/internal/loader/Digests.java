package dev.lakehouse.core.internal.loader;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.loader.YamlNode.Mapping;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * Hashes the keys that decide a table's rows. Lakes store these hashes, so a definition keeps its
 * own in every release.
 */
record Digests(Section table, boolean isSilver) {

  /**
   * Keys that can change without a rebuild, but for partitions and deletion vectors, which the
   * planner sees to.
   */
  private static final Set<String> BESIDE_THE_ROWS =
      Set.of(
          "expect",
          "export",
          "layout",
          "chart",
          "description",
          "refresh",
          "tags",
          "enabled",
          "view");

  private static final Set<String> BESIDE_THE_VALUES = Set.of("description", "identifies");

  /** The mappings whose keys are the user's names, and whose order counts. */
  private static final Set<String> NAMED = Set.of("columns", "checks", "aggregates");

  /** A mapping with no other key than this one means what the key's value does alone. */
  private static final Map<String, String> SHORTHANDS =
      Map.of("columns", "type", "impute", "with", "explode", "path");

  /** The values that say what the absence of their key does. */
  private static final Pattern DEFAULTS =
      Pattern.compile(
          "(?i)format=delta|keep=true|emit=all|on_error=quarantine"
              + "|(may_be_absent|partial|history|snapshot|zero_is_missing|count_missing_as_zero)=false");

  /** Which columns that have only a type are hashed as {@code name: type}. */
  private enum Shortened {
    DESCRIBED,
    NONE,
    ALL
  }

  /** Equal for all spellings of one definition, in YAML and in Java. */
  String current() {
    return CheckedSql.hash(normal(keysWithout(BESIDE_THE_ROWS)).toString());
  }

  /**
   * As lakes before format 3 have it: first for the definition as it is spelled, and then for other
   * spellings.
   */
  List<String> beforeFormat3() {

    // A column that gains or loses a description may have had either form, and SQL gains a last
    // line end when it moves to a file.
    return List.of(
        asSpelled(BESIDE_THE_ROWS, Shortened.DESCRIBED, sql -> sql),
        asSpelled(BESIDE_THE_ROWS, Shortened.NONE, String::strip),
        asSpelled(BESIDE_THE_ROWS, Shortened.ALL, sql -> sql.strip() + "\n"));
  }

  /** As the earliest lakes of format 1 have it. */
  String withLayout() {
    return asSpelled(
        Sets.difference(BESIDE_THE_ROWS, Set.of("layout")), Shortened.DESCRIBED, sql -> sql);
  }

  /**
   * The key and the columns of a gold table only check and describe, and a transform has a hash of
   * its own.
   */
  private Map<String, YamlNode> keysWithout(Set<String> ignored) {
    Map<String, YamlNode> keys =
        new TreeMap<>(Maps.transformValues(table.fields(), YamlNode.Field::value));
    keys.keySet().removeAll(ignored);
    keys.keySet().removeAll(isSilver ? Set.of() : Set.of("columns", "key", "transform", "with"));
    return keys;
  }

  private static Map<String, String> normal(Map<String, YamlNode> given) {
    Map<String, String> keys = new TreeMap<>();
    given.forEach(
        (key, value) -> {
          if (value instanceof Mapping mapping && key.equals("window")) {
            // "emit" may stand in the window or beside it.
            keys.putAll(normal(mapping.values()));
          } else if (value instanceof Mapping mapping && NAMED.contains(key)) {
            keys.put(
                key,
                mapping.values().entrySet().stream()
                    .map(
                        entry -> YamlNode.canonical(entry.getKey()) + normal(key, entry.getValue()))
                    .collect(joining(",", "{", "}")));
          } else if (!(value instanceof YamlNode.Text text
              && DEFAULTS.matcher(key + "=" + text.value()).matches())) {
            keys.put(key, normal(key, value));
          }
        });
    return keys;
  }

  private static String normal(String key, YamlNode value) {
    if (value instanceof Mapping mapping) {
      Map<String, String> keys = normal(mapping.without(BESIDE_THE_VALUES).values());
      return keys.size() == 1 && keys.containsKey(SHORTHANDS.getOrDefault(key, ""))
          ? keys.values().iterator().next()
          : keys.toString();
    }
    if (value instanceof YamlNode.Sequence list && list.items().size() == 1) {
      return normal(key, list.items().get(0));
    }
    if (value instanceof YamlNode.Text text) {
      return YamlNode.canonical(
          switch (key) {
            case "decimal" -> text.value().replace("point", ".").replace("comma", ",");
            case "sql", "where", "checks", "aggregates", "backfill", "delete_when", "ignore_when" ->
                text.value().strip();
            default -> text.value();
          });
    }
    return value.canonical();
  }

  private String asSpelled(Set<String> ignored, Shortened form, UnaryOperator<String> sql) {
    StringJoiner keys = new StringJoiner(" ");
    keysWithout(ignored)
        .forEach(
            (key, value) -> {
              if (key.equals("columns") && value instanceof Mapping columns) {
                keys.add(
                    key
                        + "="
                        + columns.map((name, column) -> undescribed(column, form)).canonical());
              } else if (key.equals("sql") && value instanceof YamlNode.Text text) {
                keys.add(key + "=" + YamlNode.canonical(sql.apply(text.value())));
              } else {
                keys.add(key + "=" + value.canonical());
              }
            });
    return CheckedSql.hash(keys.toString());
  }

  private static YamlNode undescribed(YamlNode column, Shortened form) {
    if (!(column instanceof Mapping keys)) {
      return column;
    }
    Mapping others = keys.without(BESIDE_THE_VALUES);
    boolean shortens =
        form == Shortened.ALL || (form == Shortened.DESCRIBED && !others.equals(keys));
    return shortens && others.fields().keySet().equals(Set.of("type"))
        ? requireNonNull(others.values().get("type"))
        : others;
  }
}
