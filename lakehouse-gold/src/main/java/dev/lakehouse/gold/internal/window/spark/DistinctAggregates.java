package dev.lakehouse.gold.internal.window.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction$;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Spark refuses DISTINCT in a stream's aggregates, but keeps a set in its state, from which the
 * same values follow.
 */
final class DistinctAggregates {
  /** The type that an aggregate has in a batch. */
  @FunctionalInterface
  interface Types {
    DataType of(Expression aggregate) throws SqlProblem;
  }

  private static final String SUM =
      "aggregate(sort_array(items), cast(0 as %1$s), (a, b) -> cast(a + b as %1$s))";

  private DistinctAggregates() {}

  static Expression rewrite(Expression expression, Types types) throws SqlProblem {
    if (expression instanceof UnresolvedFunction call && call.isDistinct()) {
      return substitute(SqlParser.expression(template(call, types)), collectSet(call));
    }
    List<Expression> children = new ArrayList<>();
    for (Expression child : asJava(expression.children())) {
      children.add(rewrite(child, types));
    }
    return expression.withNewChildren(CollectionConverters.asScala(children).toSeq());
  }

  /** SQL for the aggregate, in which "items" stands for the set of distinct values. */
  private static String template(UnresolvedFunction call, Types types) throws SqlProblem {
    String name = call.nameParts().last().toLowerCase(Locale.ROOT);
    return switch (name) {
      case "count" -> "cast(size(items) as bigint)";
      case "sum" -> "if(size(items) = 0, null, " + SUM.formatted(types.of(call).sql()) + ")";
      case "avg", "mean" ->
          "cast(try_divide("
              + SUM.formatted(types.of(call("sum", call.arguments().head())).sql())
              + ", size(items)) as "
              + types.of(call).sql()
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
