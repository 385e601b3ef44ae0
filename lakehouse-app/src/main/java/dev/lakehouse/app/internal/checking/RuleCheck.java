package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.contract.ColumnLimits;
import dev.lakehouse.silver.internal.contract.References;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/**
 * Finds the mistakes in a table's {@code expect}, {@code chart} and {@code columns}. A table whose
 * columns are not in {@code schemas} is passed over.
 */
record RuleCheck(String table, Map<String, StructType> schemas, SqlAnalyzer analyzer) {
  /** {@code location} is that of the table's definition. */
  void run(PipelineSpec pipeline, Table definition, ConfigLocation location) {
    if (!definition.hasContract() && schemas.containsKey(table)) {
      Optional.ofNullable(pipeline.charts().get(table))
          .ifPresent(chart -> check(chart, location.at("chart")));
      Sets.union(
              pipeline.project().descriptionsOf(table).columns().keySet(),
              pipeline.project().sensitivity().row(table).keySet())
          .forEach(column -> find(column, "columns", location));
    }
    if (schemas.containsKey(table)) {
      checkColumns(definition.expectations(), location);
    }
    check(definition.expectations().blocking(), location.at("expect"));
    check(definition.expectations().warning(), location.at("expect", "warn"));
  }

  private void checkColumns(Expectations expect, ConfigLocation location) {
    StructType schema = requireNonNull(schemas.get(table));
    Layouts.checkKey(expect.key(), "key", schema, table, location);
    expect
        .columns()
        .forEach(
            (name, limits) ->
                find(name, "columns", location)
                    .ifPresent(
                        type -> {
                          new ColumnLimits(DataTypes.createStructField(name, type, true), limits)
                              .lint(
                                  "column " + quote(name) + " of table " + quote(table),
                                  location.at("columns", name));
                          limits
                              .references()
                              .filter(parent -> schemas.containsKey(parent.table()))
                              .ifPresent(
                                  parent ->
                                      References.check(
                                          name,
                                          type,
                                          parent,
                                          requireNonNull(schemas.get(parent.table())),
                                          "table " + quote(table),
                                          location));
                        }));
  }

  private void check(ChartRule chart, ConfigLocation location) {
    checkChart("x", List.of(chart.x()), location);
    checkChart("y", chart.y(), location);
    chart.series().ifPresent(name -> checkChart("series", List.of(name), location));
    chart.weight().ifPresent(name -> checkChart("weight", List.of(name), location));
  }

  private void checkChart(String key, List<String> columns, ConfigLocation location) {
    StructType schema = requireNonNull(schemas.get(table));
    String subject = quote(key) + " in the chart of table " + quote(table);
    boolean isMeasure = key.equals("y") || key.equals("weight");
    for (int position : Layouts.check(columns, schema, subject, location.at(key))) {
      DataType type = schema.fields()[position].dataType();
      if (isMeasure && SqlTypes.isSimple(type) && !(type instanceof NumericType)) {
        String problem = names(subject, schema.fieldNames()[position], type.simpleString());
        location.at(key).report(problem + "Name a column of numbers.");
      }
    }
  }

  private void check(Expectations.Rules rules, ConfigLocation location) {
    StructType schema = schemas.get(table);
    if (schema != null) {
      Layouts.check(rules.unique(), schema, subject("unique"), location.at("unique"));
      rules.maxNull().keySet().forEach(column -> find(column, "max_null", location));
      for (String column : rules.maxAge().keySet()) {
        DataType type = find(column, "max_age", location).orElse(DataTypes.NullType);
        if (!(type instanceof DatetimeType) && !type.equals(DataTypes.NullType)) {
          String problem = names(subject("max_age"), column, type.simpleString());
          location.at("max_age", column).report(problem + "Name a date or a timestamp.");
        }
      }
    }
    for (Assertion rule : rules.assertions()) {
      String subject = "assertion " + quote(rule.name()) + " of table " + quote(table);
      analyze(
          rule.query(), rule.scope(), rule.inputs(), subject, location.at("assert", rule.name()));
    }
  }

  /**
   * Returns the type of a column of any type that a {@code key} below {@code location} names, or
   * reports that there is none.
   */
  private Optional<DataType> find(String column, String key, ConfigLocation location) {
    StructType schema = requireNonNull(schemas.get(table));
    OptionalInt index = SqlTypes.indexOf(schema, column);
    if (index.isEmpty()) {
      String problem = names(subject(key), column, "not one of its columns");
      location
          .at(key, column)
          .report(problem + Suggestions.among(column, List.of(schema.fieldNames())));
      return Optional.empty();
    }
    return Optional.of(schema.fields()[index.getAsInt()].dataType());
  }

  /** Reports the mistakes in a query, unless the columns of one of its inputs are unknown. */
  void analyze(
      String query, SqlScope scope, List<String> inputs, String subject, ConfigLocation location) {
    try {
      if (schemas.keySet().containsAll(inputs)) {
        analyzer.schemaOf(scope.parse(query), Maps.filterKeys(schemas, inputs::contains));
      }
    } catch (SqlProblem problem) {
      location.report(problem.line(), subject + " is wrong: " + problem.getMessage());
    }
  }

  private static String names(String subject, String column, String kind) {
    return subject + " names " + quote(column) + ", which is " + kind + ". ";
  }

  private String subject(String key) {
    return quote(key) + " of table " + quote(table);
  }
}
