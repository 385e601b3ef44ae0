package dev.lakehouse.gold.internal.window.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlParser;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAlias;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.classic.ExpressionUtils;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.jdk.javaapi.CollectionConverters;

/**
 * One aggregate of a window table, in a form that a stream can compute.
 *
 * @param reads the source's columns that it uses
 */
public record WindowAggregate(Column value, DataType type, List<String> reads) {
  /** {@code groupBy} are columns of {@code source}, as it spells them. */
  public static WindowAggregate of(
      String sql, StructType source, List<String> groupBy, SqlAnalyzer analyzer) throws SqlProblem {
    Expression parsed = SqlProblem.catching(() -> SqlParser.expression(sql));
    Aggregate plan = analyze(parsed, source, groupBy, analyzer);
    DataType type = plan.schema().fields()[0].dataType();
    if (!SqlTypes.isStorable(type)
        && plan.references().forall(column -> !column.dataType().equals(DataTypes.NullType))) {
      throw new SqlProblem(
          "It gives " + type.simpleString() + ", which cannot be stored. Cast it to another type.");
    }
    Expression streamable =
        DistinctAggregates.rewrite(
            parsed,
            part -> analyze(part, source, groupBy, analyzer).schema().fields()[0].dataType());
    return new WindowAggregate(
        ExpressionUtils.column(streamable),
        type,
        asJava(plan.references().toSeq()).stream().map(Attribute::name).toList());
  }

  private static Aggregate analyze(
      Expression aggregate, StructType source, List<String> groupBy, SqlAnalyzer analyzer)
      throws SqlProblem {
    LogicalPlan standIn = SqlAnalyzer.tableOf(source);
    List<Expression> groups =
        groupBy.stream().<Expression>map(UnresolvedAttribute::quoted).toList();
    NamedExpression named = new UnresolvedAlias(aggregate, Option.empty());
    if (!SubqueryExpression$.MODULE$.hasSubquery(aggregate)
        && analyzer.analyze(
                new Aggregate(
                    CollectionConverters.asScala(groups).toSeq(),
                    CollectionConverters.asScala(List.of(named)).toSeq(),
                    standIn,
                    Option.empty()))
            instanceof Aggregate plan
        && plan.child().equals(standIn)
        && plan.schema().size() == 1
        && plan.deterministic()
        && !plan.containsPattern(TreePattern.CURRENT_LIKE())) {
      return plan;
    }
    throw new SqlProblem(
        "It must follow from the window's rows alone, as avg(price) does. Move subqueries, OVER, the clock and random numbers to a table with \"sql\" that reads this one.");
  }
}
