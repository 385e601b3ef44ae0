package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Collection;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.CallMethodViaReflection;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.ScriptTransformation;
import org.apache.spark.sql.catalyst.plans.logical.View;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.sources.BaseRelation;

/**
 * Refuses SQL that starts a program, calls into the machine, or reads anything but the lake. It
 * judges the analyzed plan, since the text can hide a name in {@code identifier(concat(...))}.
 */
public final class SqlGuard {
  /** The steps without input that make their rows from the query alone. */
  private static final ImmutableSet<String> SELF_CONTAINED =
      ImmutableSet.of(
          "LocalRelation",
          "OneRowRelation",
          "Range",
          "ResolvedInlineTable",
          "CTERelationRef",
          "UnionLoopRef");

  /**
   * The classes that a pipeline may call: its owner's, and those of Java and its libraries that
   * only compute.
   */
  private static final Pattern COMPUTES =
      Pattern.compile(
          "(?!(javax?|jdk|sun|com\\.(sun|google|fasterxml)|scala|org\\.apache|io\\.(delta|netty)|dev\\.lakehouse)\\.).*"
              + "|org\\.apache\\.commons\\.(codec\\..*|lang3\\.StringUtils)|java\\.(lang\\.(Math|StrictMath|String|Character|Boolean|Byte|Short|Integer|Long|Float|Double)"
              + "|net\\.(URLDecoder|URLEncoder|URI|IDN)|util\\.(UUID|Objects|regex\\.\\w+)|(math|text|time)\\..*)");

  private SqlGuard() {}

  /**
   * For a query that is given to a command. It may read {@code tables}, and the relations of the
   * catalog that are a lake's.
   */
  public static void checkQuery(
      Dataset<Row> query, Collection<Dataset<Row>> tables, Predicate<BaseRelation> isOfALake)
      throws SqlProblem {
    Set<BaseRelation> ours = Sets.newIdentityHashSet();
    for (Dataset<Row> table : tables) {
      Iterables.filter(
              asJava(table.queryExecution().analyzed().collectLeaves()), LogicalRelation.class)
          .forEach(leaf -> ours.add(leaf.relation()));
    }
    check(
        query.queryExecution().analyzed(),
        leaf ->
            leaf instanceof LogicalRelation read
                && (ours.contains(read.relation()) || isOfALake.test(read.relation())),
        any -> false);
  }

  /**
   * A pipeline file is its owner's program, so it may call Java. What it read from elsewhere could
   * change unseen.
   */
  static void checkPipeline(LogicalPlan analyzed) throws SqlProblem {
    check(analyzed, any -> false, COMPUTES.asMatchPredicate());
  }

  private static void check(
      LogicalPlan plan, Predicate<LogicalPlan> isOurs, Predicate<String> mayCall)
      throws SqlProblem {
    for (LogicalPlan step : SafePlan.PLANS.depthFirstPreOrder(plan)) {
      if (step instanceof ScriptTransformation) {
        throw new SqlProblem(
            "TRANSFORM ... USING starts a program, which is not allowed. Use Spark SQL's functions.");
      }
      boolean readsData = step.children().isEmpty() && !SELF_CONTAINED.contains(step.nodeName());
      if (step instanceof View || (readsData && !isOurs.test(step))) {
        throw new SqlProblem(
            "It reads from outside the lake, which is not allowed. Name only the pipeline's tables and sources.");
      }
      for (Expression part : SafePlan.expressionsOf(step)) {
        if (part instanceof CallMethodViaReflection call
            && !mayCall.test(call.method().getDeclaringClass().getName())) {
          throw new SqlProblem(
              "This call of reflect or java_method is not allowed. Use Spark SQL's functions.");
        }
      }
    }
  }
}
