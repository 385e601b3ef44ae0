package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Distinct;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;
import org.apache.spark.sql.catalyst.trees.TreePattern;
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

  /** How the rows of one step of the plan follow from the table. */
  private enum Kind {
    NOT_AT_ALL,
    /** Each row of the table gives some rows, whatever its other rows are. */
    BY_ROW,
    BY_GROUP
  }

  /** {@code keys} are the columns that have one value for a group, whatever its rows are. */
  private record Flow(Kind kind, Set<ExprId> keys) {
    static final Flow NONE = new Flow(Kind.NOT_AT_ALL, Set.of());
    static final Flow ROWS = new Flow(Kind.BY_ROW, Set.of());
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
  private final Map<Long, LogicalPlan> definitions = new HashMap<>();
  private final Set<LogicalPlan> filtersOfGroups = Sets.newIdentityHashSet();
  private final Flow flow;

  private QueryShape(LogicalPlan plan, String table) throws Obstacle {
    this.plan = plan;
    this.table = table;
    flow = flowOf(plan);
    if (flow.kind() == Kind.NOT_AT_ALL) {
      throw new Obstacle("no use for " + table);
    }
    if (flow.kind() == Kind.BY_GROUP && keys().isEmpty()) {
      throw new Obstacle(
          "a GROUP BY without a column of text, whole or decimal numbers or dates in the result");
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
        if (new QueryShape(plan, table).flow.kind() == Kind.BY_GROUP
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
   * The columns of the result that tell groups apart; none if it follows row by row. Floats are
   * left out, because Spark groups 0.0 with -0.0, but does not find one in a list that has the
   * other.
   */
  public List<String> keys() {
    return asJava(plan.output()).stream()
        .filter(
            column -> flow.keys().contains(column.exprId()) && SqlTypes.isSimple(column.dataType()))
        .filter(column -> SqlTypes.comparesExactly(column.dataType()))
        .map(Attribute::name)
        .toList();
  }

  /** The result, with the groups that HAVING leaves out. */
  public Dataset<Row> allGroups(SparkSession spark) {
    return Sessions.dataset(spark, unfiltered(plan));
  }

  private LogicalPlan unfiltered(LogicalPlan step) {
    List<LogicalPlan> children = asJava(step.children()).stream().map(this::unfiltered).toList();
    return filtersOfGroups.contains(step)
        ? children.get(0)
        : step.withNewChildren(SqlQuery.seq(children));
  }

  private Flow flowOf(LogicalPlan step) throws Obstacle {
    if (step instanceof CTERelationRef reference) {
      return flowOf(reference);
    }
    if (step instanceof CTERelationDef definition) {
      // The pipeline's tables are bound first, and hold no step of the query.
      boolean isTheTable =
          isNamed(definition, table) && flows.values().stream().allMatch(Flow.NONE::equals);
      Flow own = isTheTable ? Flow.ROWS : flowOf(definition.child());
      flows.put(definition.id(), own);
      definitions.put(definition.id(), definition);
      return own;
    }
    List<Flow> inputs = new ArrayList<>();
    for (LogicalPlan child : asJava(step.children())) {
      inputs.add(flowOf(child));
    }
    for (LogicalPlan subquery : asJava(step.subqueries())) {
      if (flowOf(subquery).kind() != Kind.NOT_AT_ALL) {
        throw new Obstacle("a subquery over " + table);
      }
    }
    if (step instanceof WithCTE) {
      return inputs.get(inputs.size() - 1);
    }
    if (inputs.stream().allMatch(Flow.NONE::equals)) {
      return Flow.NONE;
    }
    return inputs.size() == 1 ? through(step, inputs.get(0)) : combined(step, inputs);
  }

  private Flow flowOf(CTERelationRef reference) throws Obstacle {
    Flow defined = flows.get(reference.cteId());
    if (defined == null) {
      throw new Obstacle("a recursive query");
    }
    List<Attribute> inner = asJava(requireNonNull(definitions.get(reference.cteId())).output());
    List<Attribute> outer = asJava(reference.output());
    return new Flow(
        defined.kind(),
        IntStream.range(0, outer.size())
            .filter(i -> defined.keys().contains(inner.get(i).exprId()))
            .mapToObj(i -> outer.get(i).exprId())
            .collect(toImmutableSet()));
  }

  private Flow through(LogicalPlan step, Flow input) throws Obstacle {
    if (PASSING.contains(step.nodeName())) {
      return input;
    }
    boolean isGrouped = input.kind() == Kind.BY_GROUP;
    if (step instanceof Filter) {
      if (isGrouped) {
        filtersOfGroups.add(step);
      }
      return input;
    }
    if (step instanceof Project project) {
      return isGrouped
          ? grouped(
              asJava(project.projectList()),
              value ->
                  asJava(value.references().toSeq()).stream()
                      .allMatch(column -> input.keys().contains(column.exprId())))
          : input;
    }
    if (step instanceof Aggregate aggregate && !isGrouped) {
      if (aggregate.groupingExpressions().isEmpty()) {
        throw new Obstacle("an aggregate without GROUP BY");
      }
      return grouped(
          asJava(aggregate.aggregateExpressions()),
          value -> followsFrom(asJava(aggregate.groupingExpressions()), value));
    }
    if (step instanceof Distinct && !isGrouped) {
      return grouped(asJava(step.output()), column -> SqlTypes.comparesExactly(column.dataType()));
    }
    if (step instanceof Generate && !isGrouped) {
      return input;
    }
    throw obstacleIn(step, isGrouped);
  }

  private Flow combined(LogicalPlan step, List<Flow> inputs) throws Obstacle {
    if (inputs.stream().anyMatch(input -> input.kind() == Kind.BY_GROUP)) {
      throw obstacleIn(step, /* isGrouped= */ true);
    }
    if (step instanceof Union) {
      if (inputs.contains(Flow.NONE)) {
        throw new Obstacle("a UNION of " + table + " with other rows");
      }
      return Flow.ROWS;
    }
    if (!(step instanceof Join join)) {
      throw obstacleIn(step, /* isGrouped= */ false);
    }
    if (!inputs.contains(Flow.NONE)) {
      throw new Obstacle("a join of " + table + " with itself");
    }
    String type = join.joinType().sql();
    if (!type.matches(
        "INNER|CROSS|"
            + (inputs.get(0).equals(Flow.ROWS) ? "LEFT (OUTER|SEMI|ANTI)" : "RIGHT OUTER"))) {
      throw new Obstacle("a " + type + " JOIN that asks whether " + table + " has a match");
    }
    return Flow.ROWS;
  }

  /**
   * Whether every row of a group gives the value that the group does. A condition on it is carried
   * down to the rows, where one that is grouped with 0.0 may have -0.0.
   */
  private static boolean followsFrom(List<Expression> grouping, Expression value) {
    if (grouping.stream().anyMatch(value::semanticEquals)) {
      return SqlTypes.comparesExactly(value.dataType());
    }
    return !(value instanceof Attribute || value instanceof AggregateExpression)
        && asJava(value.children()).stream().allMatch(part -> followsFrom(grouping, part));
  }

  private static Flow grouped(
      List<? extends NamedExpression> columns, Predicate<Expression> isKey) {
    return new Flow(
        Kind.BY_GROUP,
        columns.stream()
            .filter(
                column ->
                    column instanceof Expression value
                        && !value.references().isEmpty()
                        && !value.containsPattern(TreePattern.PLAN_EXPRESSION())
                        && isKey.test(value))
            .map(NamedExpression::exprId)
            .collect(toImmutableSet()));
  }

  static boolean isNamed(CTERelationDef definition, String name) {
    return definition.child() instanceof SubqueryAlias alias
        && alias.alias().equalsIgnoreCase(name);
  }

  /** Names a step as users call it. */
  static Obstacle obstacleIn(LogicalPlan step, boolean isGrouped) {
    String name = step.nodeName();
    return new Obstacle(
        switch (name) {
          case "Window" -> "a window function";
          case "Expand" -> "ROLLUP, CUBE, grouping sets or sliding windows";
          case "Intersect", "Except", "Offset" -> name.toUpperCase(Locale.ROOT);
          case "GlobalLimit", "LocalLimit" -> "LIMIT";
          case "Sample" -> "TABLESAMPLE";
          case "LateralJoin" -> "a lateral join";
          case "UnionLoop" -> "a recursive query";
          default ->
              isGrouped
                  ? "a further " + name.toLowerCase(Locale.ROOT) + " after its GROUP BY"
                  : "a step that Spark calls " + name;
        });
  }
}
