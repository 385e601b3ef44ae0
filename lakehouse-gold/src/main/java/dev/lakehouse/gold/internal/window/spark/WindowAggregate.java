package dev.lakehouse.gold.internal.window.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAlias;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction$;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.Or;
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
  private static final String SUM =
      "aggregate(sort_array(items), cast(0 as %1$s), (a, b) -> cast(a + b as %1$s))";

  /** {@code groupBy} are columns of {@code source}, as it spells them. */
  public static WindowAggregate of(
      String sql, StructType source, List<String> groupBy, SqlAnalyzer analyzer) throws SqlProblem {
    Expression parsed = SqlProblem.catching(() -> SqlParser.expression(sql));
    Grouping grouping = new Grouping(source, groupBy, analyzer);
    Aggregate plan = grouping.analyze(parsed);
    DataType type = plan.schema().fields()[0].dataType();
    if (!SqlTypes.isStorable(type)
        && plan.references().forall(column -> !column.dataType().equals(DataTypes.NullType))) {
      throw new SqlProblem(
          "It gives " + type.simpleString() + ", which cannot be stored. Cast it to another type.");
    }
    return new WindowAggregate(
        ExpressionUtils.column(grouping.withoutDistinct(parsed)),
        type,
        asJava(plan.references().toSeq()).stream().map(Attribute::name).toList());
  }

  /** The rows that an aggregate sees in a batch. */
  private record Grouping(StructType source, List<String> groupBy, SqlAnalyzer analyzer) {
    Aggregate analyze(Expression aggregate) throws SqlProblem {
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

    /**
     * Spark refuses DISTINCT in a stream's aggregates, but keeps a set in its state, from which the
     * same values follow.
     */
    Expression withoutDistinct(Expression expression) throws SqlProblem {
      if (expression instanceof UnresolvedFunction call && call.isDistinct()) {
        return substitute(SqlParser.expression(template(call)), collectSet(call));
      }
      List<Expression> children = new ArrayList<>();
      for (Expression child : asJava(expression.children())) {
        children.add(withoutDistinct(child));
      }
      return expression.withNewChildren(CollectionConverters.asScala(children).toSeq());
    }

    /** SQL for the aggregate, in which "items" stands for the set of distinct values. */
    private String template(UnresolvedFunction call) throws SqlProblem {
      String name = call.nameParts().last().toLowerCase(Locale.ROOT);
      return switch (name) {
        case "count" -> "cast(size(items) as bigint)";
        case "sum" -> "if(size(items) = 0, null, " + SUM.formatted(typeOf(call).sql()) + ")";
        case "avg", "mean" ->
            "cast(try_divide("
                + SUM.formatted(typeOf(call("sum", call.arguments().head())).sql())
                + ", size(items)) as "
                + typeOf(call).sql()
                + ")";
        case "min", "max" -> "array_" + name + "(items)";
        case "collect_list", "collect_set", "array_agg" -> "items";
        default ->
            throw new SqlProblem(
                "In a window, "
                    + name
                    + " cannot take DISTINCT. Compute it from collect_set(...), which gives the distinct values.");
      };
    }

    private DataType typeOf(Expression aggregate) throws SqlProblem {
      return analyze(aggregate).schema().fields()[0].dataType();
    }
  }

  private static Expression collectSet(UnresolvedFunction call) {
    // As in SQL, a row with a null among several arguments does not count.
    List<Expression> arguments = asJava(call.arguments());
    Expression value =
        arguments.size() == 1
            ? arguments.get(0)
            : call(
                "if",
                arguments.stream()
                    .map(argument -> call("isnull", argument))
                    .reduce(Or::new)
                    .orElseThrow(),
                Literal.create(null, DataTypes.NullType),
                call("struct", arguments.toArray(Expression[]::new)));
    return SparkVersions.filtered((UnresolvedFunction) call("collect_set", value), call.filter());
  }

  private static Expression substitute(Expression template, Expression set) {
    return template instanceof UnresolvedAttribute name && name.name().equals("items")
        ? set
        : template.mapChildren(child -> substitute(child, set));
  }

  private static Expression call(String function, Expression... arguments) {
    return UnresolvedFunction$.MODULE$.apply(
        function,
        CollectionConverters.asScala(List.of(arguments)).toSeq(),
        /* isDistinct= */ false);
  }
}
