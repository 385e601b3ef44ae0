package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.sql.spark.Flow.Kind;
import dev.lakehouse.core.internal.sql.spark.QueryShape.Obstacle;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Exists;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InSubquery;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.JoinType;
import org.apache.spark.sql.catalyst.plans.JoinType$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import scala.jdk.javaapi.OptionConverters;

/** The {@link Flow} of a step that combines rows from the changing table with other rows. */
final class CombinedFlow {
  private CombinedFlow() {}

  static Flow ofUnion(Union union, List<Flow> inputs) {
    LogicalPlan reach =
        union.withNewChildren(
            SqlQuery.seq(
                inputs.stream()
                    .map(
                        input ->
                            input.readsTheTable()
                                ? input.reach()
                                : new Filter(Literal.FalseLiteral(), input.reach()))
                    .toList()));
    if (inputs.stream().noneMatch(input -> input.kind() == Kind.BY_KEY)) {
      return Flow.byRow(reach);
    }
    List<Attribute> columns = asJava(union.output());
    return Flow.byKey(
        reach,
        IntStream.range(0, columns.size())
            .filter(
                i ->
                    inputs.stream().allMatch(input -> input.knows(input.reach().output().apply(i))))
            .mapToObj(columns::get));
  }

  /** Just one of the two inputs reads the table. */
  static Flow ofJoin(Join join, Flow left, Flow right) throws Obstacle {
    boolean isLeft = left.readsTheTable();
    Flow changed = isLeft ? left : right;
    List<Attribute> others = asJava((isLeft ? right : left).reach().output());
    Flow both =
        changed.kind() == Kind.BY_ROW
            ? changed
            : new Flow(
                Kind.BY_KEY,
                join,
                Sets.union(changed.keys(), Flow.byKey(join, others.stream()).keys()));
    List<Expression> conditions =
        OptionConverters.toJava(join.condition()).stream().flatMap(Flow::conjuncts).toList();
    boolean knowsMatches = conditions.stream().allMatch(both::knows);
    Optional<Expression> known = Flow.allOf(conditions.stream().filter(both::knows));
    String type = join.joinType().sql();

    if (type.matches(isLeft ? "LEFT (OUTER|SEMI|ANTI)" : "RIGHT OUTER")) {
      if (knowsMatches) {
        return both.with(joined(join, left, right, join.joinType(), known));
      }
      // Any changed row may have a match or not, so the other side tells nothing.
      return type.endsWith("OUTER")
          ? changed.with(
              joined(join, left, right, join.joinType(), Optional.of(Literal.FalseLiteral())))
          : changed;
    }
    // Without a condition on both sides, the reach would pair every row with every other.
    boolean stillPairs =
        known.stream()
            .flatMap(Flow::conjuncts)
            .anyMatch(
                condition ->
                    Stream.of(left, right)
                        .noneMatch(
                            side -> condition.references().subsetOf(side.reach().outputSet())));
    if (!knowsMatches && (!stillPairs || type.equals("FULL OUTER"))) {
      throw new Obstacle("a join on a value that depends on several rows");
    }
    if (type.matches("INNER|CROSS")) {
      return both.with(joined(join, left, right, join.joinType(), known));
    }
    // A row of the other side depends on all its matches, and changes only if one of them does.
    String matching =
        switch (type) {
          case "LEFT OUTER", "RIGHT OUTER" -> "inner";
          case "LEFT SEMI", "LEFT ANTI" -> "semi";
          case "FULL OUTER" -> isLeft ? "left" : "right";
          default -> throw new Obstacle("a " + type + " JOIN");
        };
    return Flow.byKey(
        joined(join, left, right, JoinType$.MODULE$.apply(matching), known), others.stream());
  }

  private static Join joined(
      Join join, Flow left, Flow right, JoinType type, Optional<Expression> condition) {
    return new Join(
        left.reach(), right.reach(), type, OptionConverters.toScala(condition), join.hint());
  }

  /**
   * For a filter that reads the table only in one subquery. Empty unless that is an EXISTS, or an
   * IN that must hold: a single null changes the answer of NOT IN for every row.
   */
  static Optional<Flow> ofSubquery(Filter filter, SubqueryExpression subquery, Flow flow) {
    Optional<Expression> meetsAChange =
        subquery instanceof Exists
            ? Optional.of(subquery.withNewPlan(flow.reach()))
            : Flow.conjuncts(filter.condition())
                .filter(InSubquery.class::isInstance)
                .map(InSubquery.class::cast)
                .filter(in -> in.query().equals(subquery))
                .filter(in -> asJava(subquery.plan().output()).stream().allMatch(flow::knows))
                .findFirst()
                .map(in -> new InSubquery(in.values(), in.query().withNewPlan(flow.reach())));
    return meetsAChange.map(
        test -> Flow.byKey(new Filter(test, filter.child()), asJava(filter.output()).stream()));
  }
}
