package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.QueryShape.Obstacle;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Distinct;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Window;
import org.apache.spark.sql.catalyst.trees.TreePattern;

/**
 * How the rows of one step of a plan follow from a table that changes.
 *
 * @param reach has the step's columns, and is run with only the changed rows in the table. Each row
 *     that the step loses or gains equals one of its rows in the {@link #knows known} columns
 * @param keys for {@link Kind#BY_KEY}, the known columns
 */
record Flow(Kind kind, LogicalPlan reach, Set<ExprId> keys) {
  enum Kind {
    NOT_AT_ALL,
    /** Each row of the table gives some rows, whatever its other rows are. The reach is exact. */
    BY_ROW,
    /** A row can depend on several rows of the table, so the reach only tells where to look. */
    BY_KEY
  }

  static Flow none(LogicalPlan step) {
    return new Flow(Kind.NOT_AT_ALL, step, Set.of());
  }

  static Flow byRow(LogicalPlan reach) {
    return new Flow(Kind.BY_ROW, reach, Set.of());
  }

  static Flow byKey(LogicalPlan reach, Stream<? extends NamedExpression> keys) {
    return new Flow(
        Kind.BY_KEY, reach, keys.map(NamedExpression::exprId).collect(toImmutableSet()));
  }

  boolean readsTheTable() {
    return kind != Kind.NOT_AT_ALL;
  }

  /** Whether the reach has the true value of an expression over the step's columns. */
  boolean knows(Expression value) {
    return kind != Kind.BY_KEY
        || asJava(value.references().toSeq()).stream()
            .allMatch(column -> keys.contains(column.exprId()));
  }

  Flow with(LogicalPlan other) {
    return new Flow(kind, other, keys);
  }

  /**
   * Returns this flow of a step with only the keys that its input has, and those that the step
   * equates with one. Any other key could divide a window's partition, whose parts would then have
   * their ties broken in different runs.
   */
  Flow withinKeysOf(Flow input, LogicalPlan step) {
    if (input.kind != Kind.BY_KEY) {
      return this;
    }
    Set<ExprId> whole = new HashSet<>(input.keys);
    asJava(step.expressions()).stream()
        .flatMap(Flow::conjuncts)
        .forEach(
            condition -> {
              if (condition instanceof EqualTo equal
                  && equal.left() instanceof Attribute left
                  && equal.right() instanceof Attribute right
                  && (input.keys.contains(left.exprId()) || input.keys.contains(right.exprId()))) {
                whole.addAll(List.of(left.exprId(), right.exprId()));
              }
            });
    return new Flow(kind, reach, Sets.intersection(keys, whole));
  }

  /** Returns the flow of a step that has this one as its only input. */
  Flow through(LogicalPlan step) throws Obstacle {
    LogicalPlan above = step.withNewChildren(SqlQuery.seq(List.of(reach)));
    boolean isRowByRow =
        step instanceof Filter || step instanceof Project || step instanceof Generate;
    if (QueryShape.PASSING.contains(step.nodeName()) || (isRowByRow && kind == Kind.BY_ROW)) {
      return with(above);
    }
    if (step instanceof Filter filter) {
      return allOf(conjuncts(filter.condition()).filter(this::knows))
          .map(known -> with(new Filter(known, reach)))
          .orElse(this);
    }
    if (step instanceof Project project) {
      return keyed(above, asJava(project.projectList()), this::knows);
    }
    if (step instanceof Generate generate) {
      if (!knows((Expression) generate.generator())) {
        throw new Obstacle("an explode of a value that depends on several rows");
      }
      return keyed(
          above,
          asJava(step.output()),
          column -> knows(column) || !generate.inputSet().contains((Attribute) column));
    }
    if (step instanceof Aggregate aggregate) {
      List<Expression> grouping = known(asJava(aggregate.groupingExpressions()), "GROUP BY");
      return keyed(
          above, asJava(aggregate.aggregateExpressions()), value -> followsFrom(grouping, value));
    }
    if (step instanceof Distinct) {
      List<Expression> grouping = known(asJava(step.output()), "DISTINCT");
      return keyed(above, asJava(step.output()), column -> followsFrom(grouping, column));
    }
    if (step instanceof Window window) {
      List<Expression> partition = known(asJava(window.partitionSpec()), "PARTITION BY");
      return keyed(above, asJava(step.output()), column -> followsFrom(partition, column));
    }
    throw QueryShape.obstacleIn(step);
  }

  /** Returns the known ones among the expressions that a clause groups rows by. */
  private List<Expression> known(List<? extends Expression> grouping, String clause)
      throws Obstacle {
    if (grouping.isEmpty()) {
      throw new Obstacle(
          (clause.equals("GROUP BY") ? "an aggregate" : "a window function")
              + " without "
              + clause);
    }
    List<Expression> known = List.copyOf(grouping.stream().filter(this::knows).toList());
    if (known.isEmpty()) {
      throw new Obstacle("a " + clause + " of values that each depend on several rows");
    }
    return known;
  }

  /**
   * Whether every row of a group gives the value that the group does. A condition on it is carried
   * down to the rows, where one that is grouped with 0.0 may have -0.0.
   */
  static boolean followsFrom(List<Expression> grouping, Expression value) {
    if (grouping.stream().anyMatch(value::semanticEquals)) {
      return SqlTypes.comparesExactly(value.dataType());
    }
    return !(value instanceof Attribute || value instanceof AggregateExpression)
        && asJava(value.children()).stream().allMatch(part -> followsFrom(grouping, part));
  }

  private static Flow keyed(
      LogicalPlan reach, List<? extends NamedExpression> columns, Predicate<Expression> isKey) {
    return byKey(
        reach,
        columns.stream()
            .filter(
                column ->
                    column instanceof Expression value
                        && !value.references().isEmpty()
                        && !value.containsPattern(TreePattern.PLAN_EXPRESSION())
                        && isKey.test(value)));
  }

  static Stream<Expression> conjuncts(Expression condition) {
    return condition instanceof And and
        ? Stream.concat(conjuncts(and.left()), conjuncts(and.right()))
        : Stream.of(condition);
  }

  static Optional<Expression> allOf(Stream<Expression> conditions) {
    return conditions.reduce(And::new);
  }
}
