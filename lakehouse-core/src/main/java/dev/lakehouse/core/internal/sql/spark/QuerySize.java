package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.Iterables;
import com.google.common.math.LongMath;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.text.Words;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.UnresolvedWith;

/**
 * How large a parsed query is once Spark has put a copy of each WITH name's query wherever it is
 * read. A short text can be one that Spark would plan for hours.
 *
 * @param reads how often it reads a table
 * @param chain the most WITH names and subqueries in FROM, of which each reads the one before
 */
record QuerySize(long reads, int chain) {
  private static final int MOST_READS = 5_000;
  private static final int LONGEST_CHAIN = 200;

  static void requireWithinLimits(LogicalPlan parsed) throws SqlProblem {
    QuerySize size = SqlProblem.catching(() -> of(parsed, Map.of()));
    if (size.chain > LONGEST_CHAIN) {
      throw new SqlProblem(
          "It has a chain of "
              + Words.number(size.chain)
              + " WITH names or subqueries that read each other, and the limit is "
              + LONGEST_CHAIN
              + ". Split it into several tables.");
    }
    if (size.reads > MOST_READS) {
      throw new SqlProblem(
          "With each WITH name replaced by its query, it reads tables more often than the limit of "
              + Words.number(MOST_READS)
              + " times. Make tables of the names that are read most.");
    }
  }

  private static QuerySize of(LogicalPlan plan, Map<String, QuerySize> named) {
    if (plan instanceof UnresolvedRelation relation) {
      return named.getOrDefault(relation.tableName().toLowerCase(Locale.ROOT), new QuerySize(1, 0));
    }
    Map<String, QuerySize> visible = named;
    if (plan instanceof UnresolvedWith with) {
      visible = new HashMap<>(named);
      for (Map.Entry<String, LogicalPlan> definition : SparkVersions.definitionsOf(with)) {
        visible.put(
            definition.getKey().toLowerCase(Locale.ROOT), of(definition.getValue(), visible));
      }
    }
    long reads = 0;
    int chain = 0;
    for (LogicalPlan part : Iterables.concat(asJava(plan.children()), asJava(plan.subqueries()))) {
      QuerySize size = of(part, visible);
      reads = LongMath.saturatedAdd(reads, size.reads);
      chain = Math.max(chain, size.chain);
    }
    boolean isSubquery =
        plan instanceof SubqueryAlias alias && !(alias.child() instanceof UnresolvedRelation);
    return new QuerySize(Math.max(1, reads), isSubquery ? chain + 1 : chain);
  }
}
