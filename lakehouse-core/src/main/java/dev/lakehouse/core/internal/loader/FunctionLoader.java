package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.sql.SqlText;
import dev.lakehouse.core.internal.sql.spark.DeclaredFunction;
import dev.lakehouse.core.internal.sql.spark.JavaFunction;
import dev.lakehouse.core.internal.sql.spark.SqlFunction;
import dev.lakehouse.core.text.Words;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.DataType;

/** Loads the top-level {@code functions}. */
final class FunctionLoader {
  private static final int MOST_CALLS = 5_000;

  private FunctionLoader() {}

  /** It leaves out the functions that could never be expanded, after reporting them. */
  static ImmutableMap<String, DeclaredFunction> load(Setting setting) {
    ImmutableMap<String, DeclaredFunction> all =
        setting.byName("\"functions\"", FunctionLoader::function);
    Map<String, List<String>> calls =
        ImmutableMap.copyOf(
            Maps.transformValues(
                all,
                function ->
                    function instanceof SqlFunction inSql
                        ? new SqlText(inSql.sql())
                            .calls().stream().filter(all::containsKey).toList()
                        : List.of()));
    Set<String> refused = new HashSet<>();
    Map<String, Long> sizes = new HashMap<>();
    for (String name :
        BuildOrder.of(
            all.keySet().asList(),
            each -> requireNonNull(calls.get(each)),
            cycle -> {
              refused.addAll(cycle);
              setting
                  .location()
                  .at(cycle.get(0), "sql")
                  .report(
                      "these functions call each other in a cycle: "
                          + String.join(" -> ", cycle)
                          + ". Take one of the calls out.");
            })) {
      long size =
          1
              + requireNonNull(calls.get(name)).stream()
                  .mapToLong(callee -> sizes.getOrDefault(callee, 0L))
                  .sum();
      if (size > MOST_CALLS) {
        refused.add(name);
        setting
            .location()
            .at(name, "sql")
            .report(
                "function "
                    + quote(name)
                    + " comes to more than the limit of "
                    + Words.number(MOST_CALLS)
                    + " calls of other functions. Compute a part of it in a column.");
      } else {
        sizes.put(name, size);
      }
    }
    return ImmutableMap.copyOf(Maps.filterKeys(all, name -> !refused.contains(name)));
  }

  private static Optional<DeclaredFunction> function(Setting entry) {
    String name = entry.key();
    if (!name.matches("[a-z][a-z0-9_]*")) {
      entry.report(
          quote(name) + " cannot name a function. Use lower-case letters, digits and underscores.");
      return Optional.empty();
    }
    Section function = entry.section("function " + quote(name));
    function.allow("description");
    function.allow("sql_file");
    function.refuseBeside("class", "sql", "stands beside SQL. Remove one.");
    function.allow("with");
    function.refuseWithout("with", "class", "is for a \"class\", and there is none. Remove it.");
    Setting returns = function.require("returns", "string");
    List<Setting> parameters = function.entries("parameters");
    if (function.has("class")) {
      return inJava(
          function,
          parameters.stream().map(ContractLoader::type).toList(),
          ContractLoader.type(returns));
    }
    for (Setting typed : Iterables.concat(parameters, List.of(returns))) {
      if (typed.value() instanceof YamlNode.Text text
          && text.value().matches("(?i)numeric|decimal|dec")) {
        typed.refuse(
            "has no size, and Spark would drop all fractions. Give one, as in \"decimal(16,2)\".");
      }
    }
    Map<String, DataType> types = new LinkedHashMap<>();
    for (Setting parameter : parameters) {
      if (types.put(parameter.key().toLowerCase(Locale.ROOT), ContractLoader.type(parameter))
              != null
          || !parameter.key().matches("[A-Za-z_]\\w*")) {
        parameter.refuse(
            "cannot name a parameter. Give each a name of its own, of letters, digits and underscores.");
        return Optional.empty();
      }
    }
    Optional<DataType> type =
        entry.textAt("returns").equalsIgnoreCase("table")
            ? Optional.empty()
            : Optional.of(ContractLoader.type(returns));
    return function
        .require("sql", "cents / 100")
        .text()
        .map(sql -> new SqlFunction(name, ImmutableMap.copyOf(types), type, sql));
  }

  private static Optional<DeclaredFunction> inJava(
      Section function, List<DataType> parameters, DataType returns) {
    Optional<Class<?>> wanted = JavaFunction.typeFor(parameters.size());
    if (wanted.isEmpty()) {
      function.refuse(
          "parameters", "are more than the 22 that Spark allows. Put some into a struct.");
    }
    return wanted
        .flatMap(type -> CodeLoader.load(function, "class", type))
        .map(code -> new JavaFunction(function.whole().key(), code, parameters, returns));
  }
}
