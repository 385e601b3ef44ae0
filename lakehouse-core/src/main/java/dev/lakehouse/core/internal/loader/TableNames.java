package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlQuery.TableReference;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import dev.lakehouse.core.internal.sql.spark.TransformQuery;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The names that a pipeline declares. They become folders and SQL names, so they are kept plain.
 */
final class TableNames {
  private static final Pattern PLAIN = Pattern.compile("[A-Za-z][A-Za-z0-9_]{0,99}");

  private final Map<String, String> byLowerCase = new LinkedHashMap<>();
  private final ImmutableList<String> sources;
  private final Set<String> disabled;
  private final Set<String> views;
  private final Map<String, List<String>> inputsByQuery;

  /**
   * {@code inputs} has those of the queries that need no parsing, by hash, and is given the others.
   */
  TableNames(
      List<Setting> bronze,
      List<Setting> silver,
      List<Setting> gold,
      Set<String> disabled,
      Map<String, List<String>> inputs) {
    this.disabled = disabled;
    views = gold.stream().filter(TableNames::isView).map(Setting::key).collect(toImmutableSet());
    inputsByQuery = inputs;
    sources = bronze.stream().map(Setting::key).collect(toImmutableList());
    for (Setting entry : Iterables.concat(bronze, silver, gold)) {
      if (!PLAIN.matcher(entry.key()).matches()) {
        entry.report(
            quote(entry.key())
                + " cannot name a table. Start with a letter, and use up to 100 letters, digits and underscores.");
      }
      if (!declare(entry.key())) {
        entry.report(
            "the name "
                + quote(entry.key())
                + " is used twice. Sources and tables share their names, in any letter case: rename one.");
      }
    }
    for (Setting entry : silver) {
      declareBeside(entry, "the rejects", SilverTable.quarantineOf(entry.key()));
      if (ChangeLoader.asksForHistory(entry)) {
        declareBeside(entry, "the versions", SilverTable.historyOf(entry.key()));
      }
    }
    for (Setting entry : Iterables.filter(gold, TableNames::isWindow)) {
      WindowTable.excludedOf(entry.key()).forEach(name -> declareBeside(entry, "some rows", name));
    }
  }

  /**
   * Whether an entry of {@code gold} is meant to be a window, even if its keys are not all right.
   */
  static boolean isWindow(Setting entry) {
    return entry.has("window")
        || (!entry.has("sql") && !entry.has("transform") && entry.has("aggregates"));
  }

  static boolean isView(Setting entry) {
    return entry.textAt("view").equalsIgnoreCase("true") && !isWindow(entry);
  }

  static Optional<String> database(Setting setting) {
    return setting.matching(
        "(?!(?i:global_temp)$)" + PLAIN.pattern(),
        Setting.cannotBe(
            "Start with a letter, use only letters, digits and underscores, and avoid Spark's own global_temp."));
  }

  /** The table or view that {@code references} names, unless it is refused. */
  Optional<String> parentOf(String given, Setting references) {
    List<String> tables = all().stream().filter(name -> !sources.contains(name)).toList();
    return isEnabled(given, references)
        ? references.nameAmong(given, tables, "not a silver or gold table")
        : Optional.empty();
  }

  /**
   * The table that {@code references} in the silver table {@code child} names, unless it is
   * refused.
   */
  Optional<String> parentOf(String child, String given, Setting references) {
    return references.unless(
        references.unless(
            parentOf(given, references),
            views::contains,
            "names a view, which has no rows of its own to wait for. Name a stored table."),
        child::equals,
        "names its own table, whose rows would then depend on each other. Check it with \"assert\" under \"expect\".");
  }

  /** Refuses a key that names a disabled table. */
  boolean isEnabled(String name, Setting setting) {
    Optional<String> why = whyLeftOut(name);
    why.ifPresent(words -> setting.refuse("names " + quote(name) + words));
    return why.isEmpty();
  }

  private Optional<String> whyLeftOut(String name) {
    return Optional.of(
            ", which is left out by enabled: false. Disable its readers too, or enable it.")
        .filter(
            any ->
                disabled.contains(name.toLowerCase(Locale.ROOT))
                    && !byLowerCase.containsKey(name.toLowerCase(Locale.ROOT)));
  }

  ImmutableList<String> sources() {
    return sources;
  }

  Collection<String> all() {
    return byLowerCase.values();
  }

  /**
   * The tables that a query reads, or empty after reporting why it cannot run. {@code table} says
   * whose query it is.
   */
  Optional<ImmutableList<String>> inputsOf(
      String text, SqlScope functions, Setting sql, String table) {
    List<String> known = inputsByQuery.get(CheckedSql.hash(text));
    if (known != null) {
      return Optional.of(ImmutableList.copyOf(known));
    }
    try {
      Optional<ImmutableList<String>> inputs = resolve(functions.parse(text).tables(), sql, table);
      inputs.ifPresent(found -> inputsByQuery.put(CheckedSql.hash(text), found));
      return inputs;
    } catch (SqlProblem problem) {
      sql.location()
          .report(problem.line(), "the SQL of " + table + " is wrong: " + problem.getMessage());
      return Optional.empty();
    }
  }

  /** The tables that a transform declares, or empty after reporting why there are none. */
  Optional<ImmutableList<String>> inputsOf(TransformQuery transform, Setting setting) {
    try {
      List<TableReference> given =
          transform.inputs().stream().map(name -> new TableReference(name, 1)).toList();
      return resolve(given, setting, "\"transform\" in " + setting.owner());
    } catch (RuntimeException e) {
      setting.refuse(
          "does not give its inputs: "
              + Words.printable(e.toString())
              + ". Return their names from inputs().");
      return Optional.empty();
    }
  }

  private Optional<ImmutableList<String>> resolve(
      List<TableReference> references, Setting setting, String reader) {
    Set<String> inputs = new LinkedHashSet<>();
    boolean sound = true;
    for (TableReference reference : references) {
      String name = reference.name();
      String declared = byLowerCase.get(name.toLowerCase(Locale.ROOT));
      if (declared != null) {
        inputs.add(declared);
      } else {
        sound = false;
        String advice =
            whyLeftOut(name)
                .orElseGet(
                    () -> ", which the pipeline does not have. " + Suggestions.among(name, all()));
        setting.location().report(reference.line(), reader + " reads " + quote(name) + advice);
      }
    }
    return sound ? Optional.of(ImmutableList.copyOf(inputs)) : Optional.empty();
  }

  private void declareBeside(Setting entry, String content, String name) {
    if (!declare(name)) {
      entry.report(
          content
              + " of "
              + quote(entry.key())
              + " go to "
              + quote(name)
              + ", but that name is taken. Rename one of the two.");
    }
  }

  private boolean declare(String name) {
    return byLowerCase.putIfAbsent(name.toLowerCase(Locale.ROOT), name) == null;
  }
}
