package dev.lakehouse.app.internal.checking;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.StepResult.Batch;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * What a table's expectations need to know beyond its counts.
 *
 * @param repeats for each {@code unique}, the rows that repeat the values of another
 * @param newest instants in ISO 8601; a column without a value is left out
 */
public record Measures(
    Map<String, Long> nulls,
    Map<List<String>, Long> repeats,
    Map<String, String> newest,
    List<Batch> batches,
    List<StepResult.Drop> drops) {

  /** Takes one job, or none if no expectation asks for it. */
  public static Measures of(
      Expectations expect, Supplier<Dataset<Row>> table, StepResult result, Instant now) {
    List<String> nulls = expect.nullColumns();
    List<List<String>> keys =
        expect.both().stream()
            .<List<String>>map(Expectations.Rules::unique)
            .filter(key -> !key.isEmpty())
            .distinct()
            .toList();
    List<String> times =
        expect.both().stream()
            .flatMap(rules -> rules.maxAge().keySet().stream())
            .distinct()
            .toList();
    if (nulls.isEmpty() && keys.isEmpty() && times.isEmpty()) {
      return new Measures(Map.of(), Map.of(), Map.of(), result.batches(), result.drops());
    }
    Dataset<Row> rows = table.get();
    Row found =
        rows.select(
                Streams.concat(
                        nulls.stream()
                            .map(name -> functions.count_if(SqlTypes.column(name).isNull())),
                        keys.stream().map(Measures::repeats),
                        times.stream().map(name -> newest(name, rows.schema(), now)))
                    .toArray(Column[]::new))
            .head();
    Map<String, String> newest = new LinkedHashMap<>();
    for (int i = 0; i < times.size(); i++) {
      Instant time = found.getAs(nulls.size() + keys.size() + i);
      if (time != null) {
        newest.put(times.get(i), time.toString());
      }
    }
    return new Measures(
        Maps.toMap(nulls, name -> found.getLong(nulls.indexOf(name))),
        Maps.toMap(keys, key -> found.getLong(nulls.size() + keys.indexOf(key))),
        newest,
        result.batches(),
        result.drops());
  }

  /** As in SQL, a row with a null among the columns repeats no other. */
  private static Column repeats(List<String> key) {
    List<Column> columns = Lists.transform(key, SqlTypes::column);
    return functions
        .count_if(columns.stream().map(Column::isNotNull).reduce(Column::and).orElseThrow())
        .minus(
            functions.count_distinct(
                columns.get(0), columns.stream().skip(1).toArray(Column[]::new)));
  }

  /**
   * A date lasts to the end of its day. One row with a clock far ahead must not keep a table fresh
   * for ever.
   */
  private static Column newest(String name, StructType schema, Instant now) {
    boolean isDate =
        schema
            .fields()[SqlTypes.indexOf(schema, name).orElseThrow()]
            .dataType()
            .equals(DataTypes.DateType);
    Column time = SqlTypes.column(name).cast(DataTypes.TimestampType);
    Column newest =
        functions.max(functions.when(time.leq(functions.lit(now.plus(Duration.ofDays(1)))), time));
    return isDate ? newest.plus(functions.lit(Duration.ofDays(1))) : newest;
  }

  /** Runs an assertion, and returns how it fails, as the rest of a sentence that names it. */
  public static Optional<String> failureOf(
      SparkSession spark, Assertion assertion, Function<String, Dataset<Row>> tables) {
    try {
      Dataset<Row> result =
          SqlQuery.parse(assertion.query())
              .in(spark, Maps.toMap(assertion.inputs(), tables::apply));
      if (result.schema().size() == 1
          && result.schema().fields()[0].dataType().equals(DataTypes.BooleanType)) {
        Row counts =
            result.toDF("holds").selectExpr("count_if(holds is not true)", "count(*)").head();
        String rows = counts.getLong(1) == 1 ? "" : " for " + Words.count(counts.getLong(0), "row");
        return counts.getLong(0) == 0 ? Optional.empty() : Optional.of("is not true" + rows);
      }
      // The rows' values stay out of the message, which goes into logs.
      return Optional.of(result.agg(functions.count("*")).head().getLong(0))
          .filter(rows -> rows > 0)
          .map(rows -> "finds " + Words.count(rows, "row"));
    } catch (Exception e) {
      throw Failures.explain("Cannot run the assertion " + Words.quote(assertion.name()), e);
    }
  }
}
