package dev.lakehouse.app.internal.reading;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlGuard;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.internal.table.committing.spark.CatalogTables;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** A user's query over the tables of one run. Its mistakes are thrown as errors for the user. */
public final class LakeQuery {
  private final LakeView lake;
  private final SqlQuery query;
  private final ImmutableSet<String> tables;

  public LakeQuery(LakeView lake, String sql) {
    this.lake = lake;
    try {
      query = lake.scope().parse(sql);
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
    SqlAnalyzer.of(session).declare(lake.functions());
    if (query.tables().stream().anyMatch(table -> table.name().contains("."))) {
      lake.register(session);
    }
    Map<String, Dataset<Row>> inputs =
        Maps.toMap(
            tables,
            table ->
                replaced.containsKey(table)
                    ? SparkTable.read(session, replaced.get(table))
                    : lake.read(session, table));
    return () -> {
      try {
        Dataset<Row> rows = SqlProblem.catching(() -> query.in(session, inputs));
        SqlGuard.checkQuery(rows, inputs.values(), CatalogTables::provides);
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
