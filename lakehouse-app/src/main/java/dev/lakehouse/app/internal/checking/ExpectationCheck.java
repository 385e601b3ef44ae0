package dev.lakehouse.app.internal.checking;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.StructType;

/**
 * Finds the mistakes in a table's {@code expect}. A table whose columns are not in {@code schemas}
 * is passed over.
 */
record ExpectationCheck(String table, Map<String, StructType> schemas, SqlAnalyzer analyzer) {
  void run(Expectations.Rules rules, ConfigLocation location) {
    StructType schema = schemas.get(table);
    if (schema != null) {
      Layouts.check(rules.unique(), schema, subject("unique"), location.at("unique"));
      rules.maxNull().keySet().forEach(column -> find(column, "max_null", location));
      for (String column : rules.maxAge().keySet()) {
        DataType type = find(column, "max_age", location).orElse(DataTypes.NullType);
        if (!(type instanceof DatetimeType) && !type.equals(DataTypes.NullType)) {
          location
              .at("max_age", column)
              .report(
                  subject("max_age")
                      + " names "
                      + Words.quote(column)
                      + ", which is "
                      + type.simpleString()
                      + ". Name a date or a timestamp.");
        }
      }
    }
    for (Assertion assertion : rules.assertions()) {
      String subject =
          "assertion " + Words.quote(assertion.name()) + " of table " + Words.quote(table);
      analyze(
          assertion.query(), assertion.inputs(), subject, location.at("assert", assertion.name()));
    }
  }

  /**
   * Returns the type of a column of any type that a {@code key} below {@code location} names, or
   * reports that there is none.
   */
  Optional<DataType> find(String column, String key, ConfigLocation location) {
    StructType schema = requireNonNull(schemas.get(table));
    OptionalInt index = SqlTypes.indexOf(schema, column);
    if (index.isEmpty()) {
      location
          .at(key, column)
          .report(
              subject(key)
                  + " names "
                  + Words.quote(column)
                  + ", which is not one of its columns. "
                  + Suggestions.among(column, List.of(schema.fieldNames())));
      return Optional.empty();
    }
    return Optional.of(schema.fields()[index.getAsInt()].dataType());
  }

  /** Reports the mistakes in a query, unless the columns of one of its inputs are unknown. */
  void analyze(String query, List<String> inputs, String subject, ConfigLocation location) {
    try {
      if (schemas.keySet().containsAll(inputs)) {
        analyzer.schemaOf(SqlQuery.parse(query), Maps.filterKeys(schemas, inputs::contains));
      }
    } catch (SqlProblem problem) {
      location.report(problem.line(), subject + " is wrong: " + problem.getMessage());
    }
  }

  private String subject(String key) {
    return Words.quote(key) + " of table " + Words.quote(table);
  }
}
