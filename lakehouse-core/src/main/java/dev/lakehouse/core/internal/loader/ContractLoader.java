package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Limits;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Reading;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Mask;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlParser;
import dev.lakehouse.core.internal.text.Suggestions;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** Loads the contract of a silver table. What the rules mean is checked by the silver module. */
final class ContractLoader {

  private static final List<String> READING_KEYS =
      List.of(
          "from",
          "may_be_absent",
          "parse",
          "format",
          "timezone",
          "first_year",
          "decimal",
          "null_values",
          "trim",
          "exact",
          "on_error");

  private static final List<String> TYPES =
      List.of(
          "string",
          "boolean",
          "int",
          "integer",
          "long",
          "bigint",
          "short",
          "byte",
          "float",
          "double",
          "decimal(10,2)",
          "date",
          "timestamp",
          "timestamp_ntz");

  private static final int LAST_FIRST_YEAR = 9900;

  /** The tables that {@code references} can name. */
  @FunctionalInterface
  interface Parents {
    /** The declared spelling, or empty after telling {@code setting} why it cannot be named. */
    Optional<String> find(String table, Setting setting);
  }

  private ContractLoader() {}

  static ContractRules load(Section table, List<SourceSpec> sources, Parents parents) {
    List<Setting> entries =
        table
            .require("columns", "{ id: long, name: string }")
            .entries("the columns of " + table.description());
    boolean isExact = table.get("exact").flag(false);
    ImmutableList<ColumnRule> columns =
        entries.stream()
            .map(entry -> column(entry, table.description(), isExact, parents))
            .collect(toImmutableList());
    ImmutableMap<String, String> checks =
        table.get("checks").byName("the checks of " + table.description(), Setting::text);
    table.refuseWithout(
        "latest_by", "key", "chooses among the rows of one key, but there is no \"key\". Add one.");
    ImmutableList<String> key = table.get("key").texts();
    ContractRules rules =
        new ContractRules(
            columns,
            table.get("where").text(),
            checks,
            key,
            optionalIn(key, entries),
            table.get("latest_by").texts(),
            ExpansionLoader.load(table),
            ChangeLoader.load(table),
            sources.stream().anyMatch(source -> source.options().unwrapsDebezium()),
            sources.stream()
                .anyMatch(source -> source.upstream().orElse(null) instanceof Upstream.Kafka),
            /* withholdsRecords= */ false,
            MaskKey.NONE);
    ChangeLoader.requireInstants(rules, table);
    LostChanges.refuse(rules, table);
    refuseNeededHelpers(rules, table);
    return rules;
  }

  private static ImmutableList<String> optionalIn(List<String> key, List<Setting> columns) {
    return columns.stream()
        .filter(column -> key.size() > 1 && column.textAt("required").equalsIgnoreCase("false"))
        .map(Setting::key)
        .filter(name -> key.stream().anyMatch(name::equalsIgnoreCase))
        .collect(toImmutableList());
  }

  private static ColumnRule column(Setting entry, String table, boolean isExact, Parents parents) {
    String name = entry.key();
    Section column = new Section(entry, "column " + quote(name) + " of " + table, "type");
    DataType type = type(column.require("type", "string"));
    column.get("description").text();
    boolean computed = column.has("sql");
    if (computed) {
      column.refuseAny(
          Iterables.concat(READING_KEYS, List.of("backfill")),
          "does not go with \"sql\", which computes the whole column. Remove one of them.");
    }
    return new ColumnRule(
        name,
        type,
        computed ? Optional.empty() : Optional.of(reading(name, column, isExact)),
        column.get("sql").text(),
        column.get("backfill").text(),
        limits(column, parents),
        ImputationLoader.cap(column),
        ImputationLoader.imputation(column),
        column.get("sensitive").flag(),
        column.get("mask").choice(Mask.class),
        subjectKind(column.get("identifies"), computed),
        column.get("keep").flag(true));
  }

  static Limits limits(Section column, Parents parents) {
    return new Limits(
        column.get("required").flag(false),
        column.get("min").text(),
        column.get("max").text(),
        column.get("matches").text(),
        column.get("one_of").texts(),
        reference(column.get("references"), parents));
  }

  private static void refuseNeededHelpers(ContractRules rules, Section table) {
    for (ColumnRule column : Iterables.filter(rules.columns(), each -> !each.isKept())) {
      ConfigLocation at = table.whole().location().at("columns", column.name(), "keep");
      String subject =
          "column " + quote(column.name()) + " of " + table.description() + " has keep: false, ";
      if (rules.key().stream().anyMatch(column.name()::equalsIgnoreCase)) {
        at.report(subject + "but the table needs its key to find a row again. Keep it.");
      } else if (column.cap().isPresent() || column.impute().isPresent()) {
        at.report(
            subject
                + "so nothing would see what \"cap\" or \"impute\" makes of it. Keep it, or use \"backfill\".");
      } else if (rules.helpers().size() == rules.columns().size()) {
        at.report(subject + "as all its columns have. Keep at least one.");
      }
    }
  }

  private static Optional<String> subjectKind(Setting setting, boolean computed) {
    Optional<String> kind =
        setting.matching(
            "[A-Za-z][A-Za-z0-9_]*",
            any ->
                "must be a plain word that says whom the column names, as in identifies: customer.");
    return setting
        .unless(
            kind,
            any -> computed,
            "does not go with \"sql\", since records are found by what their files hold. Mark the column that is read from the file.")
        .map(word -> word.toLowerCase(Locale.ROOT));
  }

  private static Optional<ColumnRule.Reference> reference(Setting setting, Parents parents) {
    return setting
        .matching("(?s).+\\.[^.]+", any -> "must name a table and its column, as in customers.id.")
        .flatMap(
            text -> {
              int dot = text.lastIndexOf('.');
              return parents
                  .find(text.substring(0, dot), setting)
                  .map(table -> new ColumnRule.Reference(table, text.substring(dot + 1)));
            });
  }

  private static Reading reading(String name, Section column, boolean isExact) {
    ImmutableList<String> from = column.get("from").texts();
    return new Reading(
        from.isEmpty() ? ImmutableList.of(name) : from,
        column.get("may_be_absent").flag(false),
        column.get("parse").text(),
        column.get("format").text(),
        ReadOptionsLoader.decimal(column.get("decimal")),
        column.get("null_values").texts(),
        column.get("trim").flag(true),
        column.get("on_error").chooses("quarantine", "keep"),
        zone(column.get("timezone")),
        column.get("first_year").count(LAST_FIRST_YEAR),
        column.get("exact").flag(isExact));
  }

  static DataType type(Setting setting) {
    return setting
        .parsed(
            text ->
                SqlTypes.usual(text).or(() -> SqlParser.type(text)).filter(SqlTypes::isStorable),
            ContractLoader::unknownType)
        .orElse(DataTypes.NullType);
  }

  private static String unknownType(String given) {
    String meant =
        switch (given.toLowerCase(Locale.ROOT)) {
          case "text", "str" -> "string";
          case "bool" -> "boolean";
          case "number" -> "double";
          case "datetime" -> "timestamp";
          default -> given;
        };
    return "has the unknown type " + quote(given) + ". " + Suggestions.among(meant, TYPES);
  }

  private static Optional<ZoneId> zone(Setting setting) {
    Optional<String> name = setting.text();
    try {
      return name.map(ZoneId::of);
    } catch (DateTimeException unknown) {
      setting.refuse(
          "cannot be "
              + quote(name.orElseThrow())
              + ". "
              + Suggestions.close(name.orElseThrow(), new TreeSet<>(ZoneId.getAvailableZoneIds()))
                  .map(zone -> "Did you mean " + quote(zone) + "?")
                  .orElse("Name a region such as Europe/Berlin, or an offset such as \"+02:00\"."));
      return Optional.empty();
    }
  }
}
