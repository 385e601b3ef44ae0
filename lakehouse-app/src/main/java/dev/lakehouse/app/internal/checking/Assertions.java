package dev.lakehouse.app.internal.checking;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.text.Words;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Runs the SQL of {@code expect.assert}. */
public final class Assertions {
  private Assertions() {}

  /** How it fails, as the rest of a sentence that names it. */
  public static Optional<String> failure(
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
