package dev.lakehouse.core.internal.sql.spark;

import dev.lakehouse.core.internal.spark.ClockWords;
import dev.lakehouse.core.internal.spark.SqlSettings;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.parser.CatalystSqlParser$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.trees.CurrentOrigin;
import org.apache.spark.sql.catalyst.trees.Origin;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataType;

/**
 * Spark's parser, under {@link SqlSettings}. What {@code a * b} does on an overflow is settled when
 * it is parsed.
 */
public final class SqlParser {
  private SqlParser() {}

  public static Expression expression(String sql) {
    return expression(sql, SqlSettings.DEFAULTS);
  }

  static Expression expression(String sql, SQLConf settings) {
    return SqlSettings.during(
        settings, () -> CatalystSqlParser$.MODULE$.parseExpression(ClockWords.inLiterals(sql)));
  }

  static LogicalPlan query(String sql) {
    return SqlSettings.during(
        () -> CatalystSqlParser$.MODULE$.parseQuery(ClockWords.inLiterals(sql)));
  }

  /** Empty if the text names no type. */
  public static Optional<DataType> type(String text) {
    try {
      return Optional.of(
          SqlProblem.catching(
              () -> SqlSettings.during(() -> CatalystSqlParser$.MODULE$.parseDataType(text))));
    } catch (SqlProblem unknown) {
      return Optional.empty();
    }
  }

  /** Returns a problem with the part of a query that Spark is resolving. */
  static RuntimeException problemHere(String message) {
    return problemAt(CurrentOrigin.get(), message);
  }

  static RuntimeException problemAt(Origin origin, String message) {
    return SqlProblem.onLine(
        origin.line().isDefined() ? (Integer) origin.line().get() : 1, message);
  }
}
