package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.spark.FixedClock;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.analysis.UnresolvedOrdinal;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.expressions.Ascending$;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NullsFirst$;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Offset;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.catalyst.plans.logical.UnresolvedWith;
import org.apache.spark.sql.types.StructType;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** A parsed query. Statements that change anything do not parse as one. */
public final class SqlQuery implements Query {
  /** A table that a query reads, and the line of the query that names it. */
  public record TableReference(String name, int line) {}

  private final LogicalPlan plan;

  SqlQuery(LogicalPlan plan) {
    this.plan = plan;
  }

  public static SqlQuery parse(String sql) throws SqlProblem {
    String text = CharMatcher.whitespace().or(CharMatcher.is(';')).trimTrailingFrom(sql);
    if (text.matches(
        "(?is)\\s*(insert|update|delete|merge|create|drop|alter|truncate|set|cache)\\b.*")) {
      throw new SqlProblem("Only a query that reads is allowed. Start with SELECT or WITH.");
    }
    LogicalPlan plan = SqlProblem.catching(() -> SqlParser.query(text));
    QuerySize.requireWithinLimits(plan);
    return new SqlQuery(plan);
  }

  /** The tables that it reads, in subqueries too. Its own WITH names are left out. */
  public ImmutableList<TableReference> tables() {
    ImmutableList.Builder<TableReference> found = ImmutableList.builder();
    collect(plan, Set.of(), found);
    return found.build();
  }

  @Override
  public SqlQuery bind(Optional<SparkSession> spark, Map<String, StructType> tables) {
    return this;
  }

  @Override
  public boolean names(String column) {
    return Streams.stream(SafePlan.PLANS.depthFirstPreOrder(plan))
        .anyMatch(step -> names(step, column));
  }

  private static boolean names(LogicalPlan step, String column) {
    if (step instanceof UnresolvedWith with) {
      return SparkVersions.definitionsOf(with).stream()
          .anyMatch(definition -> new SqlQuery(definition.getValue()).names(column));
    }
    return asJava(step.expressions()).stream()
        .anyMatch(
            expression ->
                expression.exists(
                    part ->
                        part instanceof UnresolvedAttribute name
                            && name.nameParts().last().equalsIgnoreCase(column)));
  }

  @Override
  public boolean isOrdered() {
    LogicalPlan top = plan;
    while (wrapsOrder(top)) {
      top = top.children().head();
    }
    return top instanceof Sort;
  }

  /** The query with its ORDER BY extended by these columns of its result, numbered from 1. */
  public SqlQuery withTiesBrokenBy(List<Integer> ordinals) {
    return new SqlQuery(breakTies(plan, ordinals));
  }

  private static LogicalPlan breakTies(LogicalPlan plan, List<Integer> ordinals) {
    if (plan instanceof Sort sort) {
      return extended(sort, Lists.transform(ordinals, UnresolvedOrdinal::new));
    }
    return wrapsOrder(plan)
        ? plan.withNewChildren(seq(List.of(breakTies(plan.children().head(), ordinals))))
        : plan;
  }

  static Sort extended(Sort sort, List<? extends Expression> values) {
    List<SortOrder> order = new ArrayList<>(asJava(sort.order()));
    for (Expression value : values) {
      order.add(new SortOrder(value, Ascending$.MODULE$, NullsFirst$.MODULE$, seq(List.of())));
    }
    return new Sort(seq(order), sort.global(), sort.child(), sort.hint());
  }

  static boolean wrapsOrder(LogicalPlan plan) {
    return plan instanceof UnresolvedWith
        || plan instanceof GlobalLimit
        || plan instanceof LocalLimit
        || plan instanceof Offset;
  }

  @Override
  public Dataset<Row> in(SparkSession spark, Map<String, Dataset<Row>> tables) {
    return FixedClock.applyTo(
        Sessions.dataset(
            spark, over(Maps.transformValues(tables, table -> table.queryExecution().analyzed()))));
  }

  /**
   * The query with its tables bound to the given plans. They are bound as WITH names, so nothing is
   * left in a catalog, and nothing in a catalog can stand in for one of them.
   */
  LogicalPlan over(Map<String, LogicalPlan> tables) {
    return tables.isEmpty() ? plan : SparkVersions.with(tables, plan);
  }

  private static void collect(
      LogicalPlan plan, Set<String> local, ImmutableList.Builder<TableReference> found) {
    if (plan instanceof UnresolvedRelation relation) {
      String name = String.join(".", asJava(relation.multipartIdentifier()));
      if (!local.contains(name.toLowerCase(Locale.ROOT))) {
        scala.Option<Object> line = relation.origin().line();
        found.add(new TableReference(name, line.isDefined() ? (Integer) line.get() : 1));
      }
    } else if (plan instanceof UnresolvedWith with) {
      Set<String> visible = new HashSet<>(local);
      for (Map.Entry<String, LogicalPlan> definition : SparkVersions.definitionsOf(with)) {
        String name = definition.getKey().toLowerCase(Locale.ROOT);
        collect(
            definition.getValue(),
            with.allowRecursion() ? Sets.union(visible, Set.of(name)) : visible,
            found);
        visible.add(name);
      }
      collect(with.child(), visible, found);
    } else {
      asJava(plan.children()).forEach(child -> collect(child, local, found));
      asJava(plan.subqueries()).forEach(subquery -> collect(subquery, local, found));
    }
  }

  /** A list as Catalyst takes it. */
  static <T> Seq<T> seq(List<T> items) {
    return CollectionConverters.asScala(items).toSeq();
  }
}
