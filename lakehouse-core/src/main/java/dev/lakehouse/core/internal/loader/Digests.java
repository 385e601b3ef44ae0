package dev.lakehouse.core.internal.loader;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.loader.YamlNode.Mapping;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Hashes the keys that decide a table's rows. Lakes store these hashes, so a definition keeps its
 * own in every release.
 */
final class Digests {
  /**
   * Keys that can change without a rebuild, but for partitions and deletion vectors, which the
   * planner sees to.
   */
  private static final Set<String> BESIDE_THE_ROWS =
      Set.of("expect", "export", "layout", "chart", "description", "refresh", "tags");

  private static final Set<String> BESIDE_THE_VALUES = Set.of("description", "identifies");

  /** The mappings whose keys are the user's names, and whose order counts. */
  private static final Set<String> NAMED = Set.of("columns", "checks", "aggregates");

  /** A mapping with no other key than this one means what the key's value does alone. */
  private static final Map<String, String> SHORTHANDS =
      Map.of("columns", "type", "impute", "with", "explode", "path");

  /** The values that say what the absence of their key does. */
  private static final Pattern DEFAULTS =
      Pattern.compile(
          "(?i)format=delta|emit=all|on_error=quarantine"
              + "|(may_be_absent|partial|history|snapshot|zero_is_missing|count_missing_as_zero)=false");

  /** Which columns that have only a type are hashed as {@code name: type}. */
  private enum Shortened {
    DESCRIBED,
    NONE,
    ALL
  }

  private Digests() {}

  /** Equal for all spellings of one definition, in YAML and in Java. */
  static String of(Section table) {
    Map<String, String> keys = new TreeMap<>();
    Maps.filterKeys(table.fields(), key -> !ignoredIn(table).contains(key))
        .forEach((key, field) -> addNormal(key, field.value(), keys));
    return CheckedSql.hash(keys.toString());
  }

  private static void addNormal(String key, YamlNode value, Map<String, String> keys) {
    if (value instanceof YamlNode.Text text
        && DEFAULTS.matcher(key + "=" + text.value()).matches()) {
      return;
    }
    if (value instanceof Mapping mapping && key.equals("window")) {
      // "emit" may stand in the window or beside it.
      mapping.fields().forEach((inner, field) -> addNormal(inner, field.value(), keys));
    } else if (value instanceof Mapping mapping && NAMED.contains(key)) {
      keys.put(
          key,
          mapping.fields().entrySet().stream()
              .map(entry -> normal(entry.getKey()) + normal(key, entry.getValue().value()))
              .collect(joining(",", "{", "}")));
    } else {
      keys.put(key, normal(key, value));
    }
  }

  private static String normal(String key, YamlNode value) {
    if (value instanceof Mapping mapping) {
      Map<String, String> keys = new TreeMap<>();
      mapping.fields().forEach((inner, field) -> addNormal(inner, field.value(), keys));
      keys.keySet().removeAll(BESIDE_THE_VALUES);
      return keys.size() == 1 && keys.containsKey(SHORTHANDS.getOrDefault(key, ""))
          ? keys.values().iterator().next()
          : keys.toString();
    }
    if (value instanceof YamlNode.Sequence list && list.items().size() == 1) {
      return normal(key, list.items().get(0));
    }
    if (value instanceof YamlNode.Text text) {
      return normal(
          switch (key) {
            case "decimal" -> text.value().replace("point", ".").replace("comma", ",");
            case "sql", "where", "checks", "aggregates", "backfill", "delete_when", "ignore_when" ->
                text.value().strip();
            default -> text.value();
          });
    }
    return value.canonical();
  }

  private static String normal(String text) {
    return text.length() + ":" + text;
  }

  /** The hash of a definition as it is spelled, which lakes before format 3 have. */
  static String asSpelled(Section table) {
    return table.digestWithout(ignoredIn(table), key -> canonical(key, Shortened.DESCRIBED));
  }

  /** As the earliest lakes of format 1 have it. */
  static String withLayout(Section table) {
    return table.digestWithout(
        Sets.difference(ignoredIn(table), Set.of("layout")),
        key -> canonical(key, Shortened.DESCRIBED));
  }

  /**
   * A column that gains or loses a description may have had either form, and SQL gains a last line
   * end when it moves to a file.
   */
  static List<String> ofOtherSpellings(Section table) {
    if (table.takes("key")) {
      return Stream.of(Shortened.NONE, Shortened.ALL)
          .map(form -> table.digestWithout(ignoredIn(table), key -> canonical(key, form)))
          .toList();
    }
    return Stream.of("", "\n")
        .map(end -> table.digestWithout(ignoredIn(table), key -> endingIn(end, key)))
        .toList();
  }

  private static String endingIn(String end, Setting key) {
    return key.key().equals("sql") && key.isText()
        ? normal(key.text().orElseThrow().strip() + end)
        : key.canonical();
  }

  /** The columns of a gold table only describe, and a transform has a hash of its own. */
  private static Set<String> ignoredIn(Section table) {
    return table.takes("key")
        ? BESIDE_THE_ROWS
        : Sets.union(BESIDE_THE_ROWS, Set.of("columns", "transform", "with"));
  }

  private static String canonical(Setting key, Shortened form) {
    if (key.key().equals("columns") && key.node().orElseThrow() instanceof Mapping columns) {
      return columns.map((name, column) -> undescribed(column, form)).canonical();
    }
    return key.canonical();
  }

  private static YamlNode undescribed(YamlNode column, Shortened form) {
    if (!(column instanceof Mapping keys)) {
      return column;
    }
    Mapping others = keys.without(BESIDE_THE_VALUES);
    boolean shortens =
        form == Shortened.ALL || (form == Shortened.DESCRIBED && !others.equals(keys));
    return shortens && others.fields().keySet().equals(Set.of("type"))
        ? requireNonNull(others.fields().get("type")).value()
        : others;
  }
}
