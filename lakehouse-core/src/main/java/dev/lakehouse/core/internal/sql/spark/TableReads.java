package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.math.LongMath;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlQuery.TableReference;
import dev.lakehouse.core.text.Words;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.UnresolvedWith;

/**
 * Finds the tables that a parsed query reads. Spark puts a copy of a WITH name's query wherever it
 * is read, so a short text can be one that it would plan for hours. Such a query is refused.
 */
final class TableReads {
  private static final int MOST_READS = 5_000;
  private static final int LONGEST_CHAIN = 200;

  /**
   * @param reads how often a part of the query reads a table
   * @param chain the most WITH names and subqueries in FROM, of which each reads the one before
   */
  private record Size(long reads, int chain) {
    static final Size TABLE = new Size(1, 0);
  }

  private final ImmutableList.Builder<TableReference> found = ImmutableList.builder();

  private TableReads() {}

  static ImmutableList<TableReference> of(LogicalPlan parsed) throws SqlProblem {
    TableReads reads = new TableReads();
    Size size = SqlProblem.catching(() -> reads.visit(parsed, Map.of()));
    if (size.chain() > LONGEST_CHAIN) {
      throw new SqlProblem(
          "It has a chain of "
              + Words.number(size.chain())
              + " WITH names or subqueries that read each other, and the limit is "
              + LONGEST_CHAIN
              + ". Split it into several tables.");
    }
    if (size.reads() > MOST_READS) {
      throw new SqlProblem(
          "With each WITH name replaced by its query, it reads tables more often than the limit of "
              + Words.number(MOST_READS)
              + " times. Make tables of the names that are read most.");
    }
    return reads.found.build();
  }

  private Size visit(LogicalPlan plan, Map<String, Size> named) {
    if (plan instanceof UnresolvedRelation relation) {
      String name = String.join(".", asJava(relation.multipartIdentifier()));
      Size own = named.get(name.toLowerCase(Locale.ROOT));
      if (own != null) {
        return own;
      }
      scala.Option<Object> line = relation.origin().line();
      found.add(new TableReference(name, line.isDefined() ? (Integer) line.get() : 1));
      return Size.TABLE;
    }
    Map<String, Size> visible = named;
    if (plan instanceof UnresolvedWith with) {
      visible = new HashMap<>(named);
      for (Map.Entry<String, LogicalPlan> definition : SparkVersions.definitionsOf(with)) {
        String name = definition.getKey().toLowerCase(Locale.ROOT);
        if (with.allowRecursion()) {
          visible.put(name, Size.TABLE);
        }
        visible.put(name, visit(definition.getValue(), visible));
      }
    }
    long reads = 0;
    int chain = 0;
    for (LogicalPlan part : Iterables.concat(asJava(plan.children()), asJava(plan.subqueries()))) {
      Size size = visit(part, visible);
      reads = LongMath.saturatedAdd(reads, size.reads());
      chain = Math.max(chain, size.chain());
    }
    boolean isSubquery =
        plan instanceof SubqueryAlias alias && !(alias.child() instanceof UnresolvedRelation);
    return new Size(Math.max(1, reads), isSubquery ? chain + 1 : chain);
  }
}
