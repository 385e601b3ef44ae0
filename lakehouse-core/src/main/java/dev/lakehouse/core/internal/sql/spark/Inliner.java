package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.analysis.UnresolvedTableValuedFunction;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias$;
import org.apache.spark.sql.catalyst.plans.logical.UnresolvedWith;
import scala.Function$;
import scala.Option;

/**
 * Puts the views that a query reads, and its calls of functions that return tables, before it as
 * WITH names. So their SQL sees the pipeline's tables, whatever names the query has of its own.
 */
final class Inliner {
  /** Qualifies the {@code _problem} in a filter that no user has written. */
  static final String WHOLE = "__lakehouse_whole";

  /**
   * Marks a statement that ends in an ORDER BY, whose ties are broken as those of a stored table
   * are.
   */
  static final String ORDERED = "__lakehouse_ordered";

  private static final String PROBLEM = "_problem";

  private final SqlScope scope;

  /** Each after those that it reads. */
  private final Map<String, LogicalPlan> named = new LinkedHashMap<>();

  private int calls;

  Inliner(SqlScope scope) {
    this.scope = scope;
  }

  SqlQuery inline(SqlQuery query, boolean isATable) throws SqlProblem {
    LogicalPlan own = SqlProblem.catching(() -> expand(query));
    if (named.isEmpty()) {
      return query;
    }
    LogicalPlan whole =
        SparkVersions.with(named, isATable ? withoutBrokenRecords(query, own) : own);
    return new SqlQuery(whole, TableReads.of(whole));
  }

  /** Replaces a statement's calls, and defines all that it reads. */
  private LogicalPlan expand(SqlQuery statement) {
    for (SqlQuery.TableReference table : statement.tables()) {
      String name = table.name().toLowerCase(Locale.ROOT);
      String sql = scope.views().get(name);
      if (sql != null && !named.containsKey(name)) {
        define(name, () -> SqlQuery.parse(sql));
      }
    }
    return scope.functions().isEmpty()
        ? statement.plan()
        : mapSteps(statement.plan(), this::withoutCall);
  }

  /** Spark would apply these clauses to the cast around a function's body, and complain of that. */
  private void refuseClauses(LogicalPlan step) {
    for (Expression part : SafePlan.expressionsOf(step)) {
      boolean hasWindow = part.nodeName().endsWith("WindowExpression");
      if ((hasWindow ? part.children().head() : part) instanceof UnresolvedFunction call
          && (hasWindow || call.isDistinct() || call.filter().isDefined())
          && scope.functions().containsKey(call.nameParts().last().toLowerCase(Locale.ROOT))) {
        throw SqlParser.problemAt(
            call.origin(),
            call.nameParts().last()
                + " takes no OVER, FILTER or DISTINCT. Write that in its own SQL, as in sum(amount) over (partition by owner).");
      }
    }
  }

  private LogicalPlan withoutCall(LogicalPlan step) {
    refuseClauses(step);
    if (!(step instanceof UnresolvedTableValuedFunction call)) {
      return step;
    }
    SqlFunction function =
        scope.functions().get(String.join(".", asJava(call.name())).toLowerCase(Locale.ROOT));
    if (function == null) {
      return step;
    }
    if (function.returns().isPresent()) {
      throw SqlParser.problemHere(
          function.name()
              + " returns a value, and cannot stand after FROM. Give it returns: table.");
    }
    String name = "__lakehouse_call_" + calls++;
    define(
        name,
        () -> {
          LogicalPlan plan = function.query(call.functionArgs());
          return new SqlQuery(plan, TableReads.of(plan));
        });
    return SubqueryAlias$.MODULE$.apply(function.name(), SqlParser.query("table " + name));
  }

  private interface Statement {
    SqlQuery parse() throws SqlProblem;
  }

  private void define(String name, Statement statement) {
    try {
      SqlQuery parsed = statement.parse();
      LogicalPlan plan = withoutBrokenRecords(parsed, expand(parsed));
      named.put(name, parsed.isOrdered() ? SubqueryAlias$.MODULE$.apply(ORDERED, plan) : plan);
    } catch (SqlProblem problem) {
      throw problem.unchecked();
    }
  }

  /**
   * Hides the broken records of its sources from a statement that does not name {@code _problem},
   * since another one may.
   */
  private LogicalPlan withoutBrokenRecords(SqlQuery statement, LogicalPlan expanded) {
    Map<String, LogicalPlan> filtered = new LinkedHashMap<>();
    for (SqlQuery.TableReference table : statement.tables()) {
      String name = table.name().toLowerCase(Locale.ROOT);
      if (scope.sources().contains(name) && !statement.names(PROBLEM)) {
        filtered.put(
            name,
            SqlParser.query(
                "select * from %s %s where %2$s.%s is null"
                    .formatted(SqlTypes.identifier(name), WHOLE, PROBLEM)));
      }
    }
    return filtered.isEmpty() ? expanded : SparkVersions.with(filtered, expanded);
  }

  /** Changes each step of a plan, from the leaves up. Spark's own walk passes over WITH names. */
  static LogicalPlan mapSteps(LogicalPlan plan, UnaryOperator<LogicalPlan> change) {
    return plan.transformUpWithSubqueries(
        Function$.MODULE$.unlift(
            (LogicalPlan step) ->
                Option.apply(
                    change.apply(
                        step instanceof UnresolvedWith with
                            ? SparkVersions.mapDefinitions(with, inner -> mapSteps(inner, change))
                            : step))));
  }
}
