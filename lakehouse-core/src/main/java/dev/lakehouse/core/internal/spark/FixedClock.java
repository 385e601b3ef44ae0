package dev.lakehouse.core.internal.spark;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.external.Externals;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import scala.Function$;
import scala.Option;

/** Gives all SQL of a run one time. Spark has no setting for that. */
public final class FixedClock {
  private static final String SETTING = "spark.lakehouse.now";

  private static final ImmutableMap<String, Externals.Clock> CALLS =
      ImmutableMap.of(
          "CurrentDate", Externals.Clock.DATE,
          "CurrentTime", Externals.Clock.TIME,
          "CurrentTimestamp", Externals.Clock.TIME,
          "LocalTimestamp", Externals.Clock.TIME,
          "Now", Externals.Clock.TIME);

  private FixedClock() {}

  /** Holds for this session, and for no {@link Sessions#workingCopy} of it. */
  public static void set(SparkSession spark, Instant now) {
    spark.conf().set(SETTING, now.toString());
  }

  static void unset(SparkSession spark) {
    spark.conf().unset(SETTING);
  }

  /** How much of the clock an analyzed expression reads, apart from its arguments. */
  public static Externals.Clock readBy(Expression call) {
    return CALLS.getOrDefault(call.nodeName(), Externals.Clock.NONE);
  }

  /** Returns the rows at the session's fixed time, if it has one. */
  public static Dataset<Row> applyTo(Dataset<Row> rows) {
    String given = rows.sparkSession().conf().get(SETTING, "");
    if (given.isEmpty()) {
      return rows;
    }
    Instant now = Instant.parse(given);
    LogicalPlan analyzed = rows.queryExecution().analyzed();
    LogicalPlan fixed =
        ClockWords.inCasts(analyzed)
            .transformAllExpressionsWithSubqueries(
                Function$.MODULE$.unlift(
                    (Expression call) ->
                        Option.apply(
                            CALLS.containsKey(call.nodeName()) ? valueAt(now, call) : null)));
    return fixed.fastEquals(analyzed) ? rows : Sessions.dataset(rows.sparkSession(), fixed);
  }

  private static Expression valueAt(Instant now, Expression call) {
    String text =
        (call.nodeName().equals("CurrentTime")
                ? DateTimeFormatter.ISO_LOCAL_TIME
                : DateTimeFormatter.ISO_LOCAL_DATE_TIME)
            .format(now.atOffset(ZoneOffset.UTC));
    return new Literal(SparkValues.fromText(text, call.dataType()), call.dataType());
  }
}
