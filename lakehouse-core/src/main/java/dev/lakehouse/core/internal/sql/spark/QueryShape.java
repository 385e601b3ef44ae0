package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.Flow.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.plans.logical.Window;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;
import org.apache.spark.sql.types.StructType;

/**
 * How a query's result follows from one of its tables, while the others stay as they are. It takes
 * only what it and {@link SafePlan} know, so whatever a later Spark adds is an obstacle.
 */
public final class QueryShape {
  /** Why the result can only be computed whole. The message names the construct. */
  public static final class Obstacle extends Exception {
    private static final long serialVersionUID = 1L;

    Obstacle(String construct) {
      super(construct);
    }
  }

  /** The steps that at most order, move or rename the rows of their input. */
  static final Set<String> PASSING =
      Set.of(
          "SubqueryAlias",
          "CTERelationDef",
          "ResolvedHint",
          "Sort",
          "Repartition",
          "RepartitionByExpression",
          "RebalancePartitions");

  private final LogicalPlan plan;
  private final String table;
  private final Map<Long, Flow> flows = new HashMap<>();

  private final Flow flow;

  /**
   * Whether the steps so far have a window function that orders tied rows in some way of its own.
   */
  private boolean breaksTies;

  private QueryShape(LogicalPlan plan, String table) throws Obstacle {
    this.plan = plan;
    this.table = table;
    flow = flowOf(plan);
    if (flow.kind() == Kind.NOT_AT_ALL) {
      throw new Obstacle("no use for " + table);
    }
    if (flow.kind() == Kind.BY_KEY && keys().isEmpty()) {
      throw new Obstacle(
          "no column in its result that tells which rows a change of "
              + table
              + " reaches, such as a GROUP BY column that is no float");
    }
  }

  /** By table, the construct that keeps its changes from being followed, if there is one. */
  public static ImmutableMap<String, String> obstacles(
      Query query, Map<String, StructType> tables, SqlAnalyzer analyzer) throws SqlProblem {
    LogicalPlan plan = analyzer.analyze(query, tables);
    ImmutableMap.Builder<String, String> found = ImmutableMap.builder();
    for (String table : tables.keySet()) {
      try {
        if (!query.externals(Externals.NONE).opaque().isEmpty()) {
          throw new Obstacle("code that cannot be seen");
        }
        SafePlan.require(plan);
        if (new QueryShape(plan, table).flow.kind() == Kind.BY_KEY
            && SafePlan.confusesZeros(plan)) {
          throw new Obstacle("an equality of floats, and an expression that tells 0.0 from -0.0");
        }
      } catch (Obstacle obstacle) {
        found.put(table, String.valueOf(obstacle.getMessage()));
      }
    }
    return found.buildOrThrow();
  }

  /** {@code result} comes from {@link SqlQuery#in}, of a query without {@link #obstacles}. */
  public static QueryShape of(Dataset<Row> result, String table) throws Obstacle {
    return new QueryShape(result.queryExecution().analyzed(), table);
  }

  /**
   * The columns of the result in which {@link #reach} is true; none if it follows row by row.
   * Floats are left out, because Spark groups 0.0 with -0.0, but does not find one in a list that
   * has the other.
   */
  public List<String> keys() {
    return asJava(plan.output()).stream()
        .filter(
            column -> flow.keys().contains(column.exprId()) && SqlTypes.isSimple(column.dataType()))
        .filter(column -> SqlTypes.comparesExactly(column.dataType()))
        .filter(ColumnFlow.madeFrom(plan, SafePlan.unsteadyColumns(plan)).negate())
        .map(Attribute::name)
        .toList();
  }

  /**
   * For a result over only the changed rows of the table: the rows that follow from them. With
   * {@link #keys}, each row that the true result loses or gains has the keys of one of these.
   */
  public Dataset<Row> reach(SparkSession spark) {
    return Sessions.dataset(spark, flow.reach());
  }

  private Flow flowOf(LogicalPlan step) throws Obstacle {
    if (step instanceof CTERelationRef reference) {
      return flowOf(reference);
    }
    if (step instanceof CTERelationDef definition) {
      // The pipeline's tables are bound first, and hold no step of the query.
      boolean isTheTable =
          isNamed(definition, table) && flows.values().stream().noneMatch(Flow::readsTheTable);
      Flow own =
          isTheTable ? Flow.byRow(definition) : flowOf(definition.child()).through(definition);
      flows.put(definition.id(), own);
      return own;
    }
    List<Flow> inputs = new ArrayList<>();
    for (LogicalPlan child : asJava(step.children())) {
      inputs.add(flowOf(child));
    }
    if (step instanceof WithCTE) {
      return inputs
          .get(inputs.size() - 1)
          .with(step.withNewChildren(SqlQuery.seq(inputs.stream().map(Flow::reach).toList())));
    }
    long readers = inputs.stream().filter(Flow::readsTheTable).count();
    Optional<Flow> bySubquery = flowOfSubqueries(step, readers > 0);
    if (step instanceof Window && SafePlan.breaksTies(step)) {
      // Computed again, it could break a tie in another way than for the rows that are published.
      if (readers == 0) {
        throw new Obstacle(
            "a window function over another table that depends on the order of tied rows");
      }
      breaksTies = true;
    }
    if (readers == 0) {
      return bySubquery.orElse(Flow.none(step));
    }
    if (step instanceof Union union) {
      return CombinedFlow.ofUnion(union, inputs);
    }
    if (readers > 1 && step instanceof Join) {
      throw new Obstacle("a join of " + table + " with itself");
    }
    if (inputs.size() > 1 && !(step instanceof Join)) {
      throw obstacleIn(step);
    }
    Flow input = inputs.get(inputs.get(0).readsTheTable() ? 0 : 1);
    Flow own =
        step instanceof Join join
            ? CombinedFlow.ofJoin(join, inputs.get(0), inputs.get(1))
            : input.through(step);
    return breaksTies && (step instanceof Join || step instanceof Generate)
        ? own.withinKeysOf(input, step)
        : own;
  }

  /** Empty if none of the step's subqueries reads the table. */
  private Optional<Flow> flowOfSubqueries(LogicalPlan step, boolean inputReads) throws Obstacle {
    Optional<Flow> found = Optional.empty();
    for (SubqueryExpression subquery :
        Iterables.filter(SafePlan.expressionsOf(step), SubqueryExpression.class)) {
      Flow inner = flowOf(subquery.plan());
      if (inner.readsTheTable()) {
        if (inputReads || found.isPresent()) {
          throw new Obstacle("a subquery over " + table + " beside another use of it");
        }
        found =
            step instanceof Filter filter && !breaksTies
                ? CombinedFlow.ofSubquery(filter, subquery, inner)
                : Optional.empty();
        if (found.isEmpty()) {
          throw new Obstacle(
              "a subquery over " + table + " other than a plain EXISTS or IN, such as NOT IN");
        }
      }
    }
    return found;
  }

  private Flow flowOf(CTERelationRef reference) throws Obstacle {
    Flow defined = flows.get(reference.cteId());
    if (defined == null) {
      throw new Obstacle("a recursive query");
    }
    if (defined.kind() != Kind.BY_KEY) {
      return defined.with(reference);
    }
    List<Attribute> inner = asJava(defined.reach().output());
    List<Attribute> outer = asJava(reference.output());
    return Flow.byKey(
        reference,
        IntStream.range(0, outer.size())
            .filter(i -> defined.knows(inner.get(i)))
            .mapToObj(outer::get));
  }

  static boolean isNamed(CTERelationDef definition, String name) {
    return definition.child() instanceof SubqueryAlias alias
        && alias.alias().equalsIgnoreCase(name);
  }

  /** Names a step as users call it. */
  static Obstacle obstacleIn(LogicalPlan step) {
    String name = step.nodeName();
    return new Obstacle(
        switch (name) {
          case "Expand" -> "ROLLUP, CUBE, grouping sets or sliding windows";
          case "Intersect", "Except", "Offset" -> name.toUpperCase(Locale.ROOT);
          case "GlobalLimit", "LocalLimit" -> "LIMIT";
          case "Sample" -> "TABLESAMPLE";
          case "LateralJoin" -> "a lateral join";
          case "UnionLoop" -> "a recursive query";
          default -> "a step that Spark calls " + name;
        });
  }
}
