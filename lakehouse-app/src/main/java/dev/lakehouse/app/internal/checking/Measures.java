package dev.lakehouse.app.internal.checking;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.StepResult.Batch;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * What a table's expectations need to know beyond its counts.
 *
 * @param newest instants in ISO 8601; a column without a value is left out
 */
public record Measures(
    Map<String, Long> nulls,
    Map<String, String> newest,
    List<Batch> batches,
    List<StepResult.Drop> drops) {

  /** Takes one job, or none if no expectation asks for it. */
  public static Measures of(
      Expectations expect, Supplier<Dataset<Row>> table, StepResult result, Instant now) {
    List<String> nulls = expect.nullColumns();
    List<String> times =
        expect.both().stream()
            .flatMap(rules -> rules.maxAge().keySet().stream())
            .distinct()
            .toList();
    if (nulls.isEmpty() && times.isEmpty()) {
      return new Measures(Map.of(), Map.of(), result.batches(), result.drops());
    }
    Dataset<Row> rows = table.get();
    Row found =
        rows.select(
                Streams.concat(
                        nulls.stream()
                            .map(name -> functions.count_if(SqlTypes.column(name).isNull())),
                        times.stream().map(name -> newest(name, rows.schema(), now)))
                    .toArray(Column[]::new))
            .head();
    Map<String, String> newest = new LinkedHashMap<>();
    for (int i = 0; i < times.size(); i++) {
      Instant time = found.getAs(nulls.size() + i);
      if (time != null) {
        newest.put(times.get(i), time.toString());
      }
    }
    return new Measures(
        Maps.toMap(nulls, name -> found.getLong(nulls.indexOf(name))),
        newest,
        result.batches(),
        result.drops());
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
}
