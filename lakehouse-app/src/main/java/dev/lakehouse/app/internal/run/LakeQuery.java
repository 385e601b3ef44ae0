package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlGuard;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlQuery;
import dev.lakehouse.core.internal.table.CatalogSource;
import dev.lakehouse.core.internal.table.SparkTable;
import dev.lakehouse.core.internal.table.TableFiles;
import dev.lakehouse.silver.internal.SqlFunctions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.sources.BaseRelation;

/** A user's query over the tables of one run. Its mistakes are thrown as errors for the user. */
public final class LakeQuery {
  private final LakeView lake;
  private final SqlQuery query;
  private final ImmutableSet<String> tables;

  public LakeQuery(LakeView lake, String sql) {
    this.lake = lake;
    try {
      query = SqlQuery.parse(sql);
    } catch (SqlProblem problem) {
      throw wrong(problem);
    }
    tables =
        query.tables().stream()
            .map(table -> lake.resolve(lake.unqualified(table.name())))
            .collect(toImmutableSet());
  }

  /** A copy of a session, with the library's functions. */
  public static SparkSession session(SparkSession spark) {
    SparkSession session = Sessions.workingCopy(spark);
    SqlFunctions.register(session);
    return session;
  }

  /** Whether it reads the table, and only ever by its bare name. */
  public boolean names(String table) {
    List<String> uses =
        query.tables().stream()
            .map(SqlQuery.TableReference::name)
            .filter(name -> lake.unqualified(name).equalsIgnoreCase(table))
            .toList();
    return !uses.isEmpty() && uses.stream().allMatch(table::equalsIgnoreCase);
  }

  public Dataset<Row> in(SparkSession session) {
    return bind(session, Map.of()).get();
  }

  /**
   * Lists the tables' files now, and plans the query anew each time that it is asked. Some tables
   * may be replaced by other files.
   */
  public Supplier<Dataset<Row>> bind(SparkSession session, Map<String, TableFiles> replaced) {
    if (query.tables().stream().anyMatch(table -> table.name().contains("."))) {
      lake.register(session);
    }
    Map<String, LogicalPlan> plans =
        Maps.toMap(
            tables,
            table ->
                (replaced.containsKey(table)
                        ? SparkTable.read(session, replaced.get(table))
                        : lake.read(session, table))
                    .queryExecution()
                    .analyzed());
    LogicalPlan plan = query.over(plans);
    Set<BaseRelation> ours = Sets.newIdentityHashSet();
    for (LogicalPlan table : plans.values()) {
      Iterables.filter(asJava(table.collectLeaves()), LogicalRelation.class)
          .forEach(leaf -> ours.add(leaf.relation()));
    }
    return () -> {
      try {
        Dataset<Row> rows = SqlProblem.catching(() -> Sessions.dataset(session, plan));
        SqlGuard.checkQuery(
            rows.queryExecution().analyzed(),
            leaf ->
                leaf instanceof LogicalRelation read
                    && (ours.contains(read.relation()) || CatalogSource.provides(read.relation())));
        return rows;
      } catch (SqlProblem problem) {
        throw wrong(problem);
      }
    };
  }

  private static LakehouseException wrong(SqlProblem problem) {
    return LakehouseException.invalid("The query is wrong: " + problem.getMessage());
  }
}
