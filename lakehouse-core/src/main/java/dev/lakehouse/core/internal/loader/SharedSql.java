package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import com.google.common.graph.Traverser;
import dev.lakehouse.core.internal.sql.SqlText;
import dev.lakehouse.core.internal.sql.spark.DeclaredFunction;
import dev.lakehouse.core.internal.sql.spark.SqlFunction;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The views and functions of a pipeline. It tells what a piece of SQL uses of them, and which
 * stored tables it then reads.
 */
final class SharedSql {
  final ImmutableMap<String, DeclaredFunction> functions;
  private final TableNames names;

  /** By their declared names. */
  private final Map<String, View> views = new LinkedHashMap<>();

  private record View(String sql, List<String> reads) {}

  SharedSql(Setting declared, List<Setting> gold, TableNames names) {
    this.names = names;
    functions = FunctionLoader.load(declared);
    for (SqlFunction function : Iterables.filter(functions.values(), SqlFunction.class)) {
      if (function.returns().isEmpty()) {
        readsOf(
            function.trial(),
            declared.at(function.name(), "").at("sql", ""),
            "function " + quote(function.name()));
      }
    }
    for (Setting entry : Iterables.filter(gold, TableNames::isView)) {
      Setting sql = entry.at("sql", "");
      List<String> reads =
          sql.isText()
              ? readsOf(entry.textAt("sql"), sql, "table " + quote(entry.key()))
                  .orElse(ImmutableList.of())
              : List.of();
      views.put(entry.key(), new View(entry.textAt("sql"), reads));
    }
    // The loader reports a cycle, as it does one of tables.
    List<String> cyclic = new ArrayList<>();
    BuildOrder.of(
        List.copyOf(views.keySet()),
        name ->
            requireNonNull(views.get(name)).reads().stream().filter(views::containsKey).toList(),
        cyclic::addAll);
    cyclic.forEach(views::remove);
  }

  /**
   * The sources, tables and views that a query names, itself or in its functions. Empty after
   * reporting why it cannot run.
   */
  Optional<ImmutableList<String>> readsOf(String text, Setting sql, String subject) {
    return names.inputsOf(text, scopeOf(List.of(text), List.of()), sql, subject);
  }

  /** Returns these names, with the sources and stored tables behind each view in its place. */
  ImmutableList<String> stored(List<String> reads) {
    return behind(reads).stream()
        .filter(name -> !views.containsKey(name))
        .collect(toImmutableList());
  }

  /** What some pieces of SQL use, given the names that they read. */
  SqlScope scopeOf(Collection<String> texts, List<String> reads) {
    Map<String, String> used = new HashMap<>();
    for (String name : Sets.intersection(behind(reads), views.keySet())) {
      used.put(name.toLowerCase(Locale.ROOT), requireNonNull(views.get(name)).sql());
    }
    Map<String, SqlFunction> called = new HashMap<>();
    Deque<String> unread = new ArrayDeque<>(texts);
    unread.addAll(used.values());
    while (!unread.isEmpty() && !functions.isEmpty()) {
      for (String name : new SqlText(unread.remove()).calls()) {
        if (functions.get(name) instanceof SqlFunction function
            && called.put(name, function) == null) {
          unread.add(function.sql());
        }
      }
    }
    return used.isEmpty() && called.isEmpty()
        ? SqlScope.NONE
        : new SqlScope(
            ImmutableSortedMap.copyOf(used),
            ImmutableSortedMap.copyOf(called),
            names.sources().stream()
                .map(name -> name.toLowerCase(Locale.ROOT))
                .collect(toImmutableSet()));
  }

  /** For a query that a command is given. */
  SqlScope all() {
    return scopeOf(
        functions.keySet().stream().map(name -> name + "()").toList(), List.copyOf(views.keySet()));
  }

  private Set<String> behind(List<String> reads) {
    return ImmutableSet.copyOf(
        Traverser.<String>forGraph(
                name -> views.containsKey(name) ? views.get(name).reads() : List.of())
            .depthFirstPreOrder(reads));
  }
}
