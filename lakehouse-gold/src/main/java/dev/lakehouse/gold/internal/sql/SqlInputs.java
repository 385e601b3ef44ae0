package dev.lakehouse.gold.internal.sql;

import static dev.lakehouse.core.internal.pipeline.RecordColumns.FILE;
import static dev.lakehouse.core.internal.pipeline.RecordColumns.LINE;
import static dev.lakehouse.core.internal.pipeline.RecordColumns.PROBLEM;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.struct;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.ColumnFlow;
import dev.lakehouse.core.internal.sql.spark.Query;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.text.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * What a gold table's query reads. A source's broken record is a row of nulls, so it is left out
 * unless the query names that source's {@code _problem}.
 *
 * @param filtered the sources whose broken records are left out
 */
record SqlInputs(GoldTable table, Map<String, Dataset<Row>> all, List<String> filtered) {
  static SqlInputs of(GoldTable table, List<String> allSources, StepContext context) {
    Map<String, Dataset<Row>> all = Maps.toMap(table.inputs(), context::read);
    List<String> sources = table.inputs().stream().filter(allSources::contains).toList();
    Set<String> used =
        sources.isEmpty()
            ? Set.of()
            : problemsUsed(table.parsed(), all, SqlAnalyzer.of(context.spark()));
    return new SqlInputs(
        table,
        all,
        sources.stream().filter(source -> !used.contains(source + "." + PROBLEM)).toList());
  }

  private static Set<String> problemsUsed(
      Query query, Map<String, Dataset<Row>> all, SqlAnalyzer analyzer) {
    try {
      return namesProblem(query, all, analyzer)
          ? ColumnFlow.used(
              query,
              ColumnFlow.mark(
                  all.keySet(),
                  name -> requireNonNull(all.get(name)).schema(),
                  (name, column) -> column.equals(PROBLEM)),
              analyzer)
          : Set.of();
    } catch (SqlProblem reportedByTheBuild) {
      return Set.of();
    }
  }

  /** A transform has no text. It names the column if it fails once that has another name. */
  private static boolean namesProblem(
      Query query, Map<String, Dataset<Row>> all, SqlAnalyzer analyzer) {
    if (query instanceof SqlQuery sql) {
      return sql.names(PROBLEM);
    }
    try {
      analyzer.schemaOf(
          query,
          Maps.transformValues(all, rows -> rows.withColumnRenamed(PROBLEM, "_unnamed").schema()));
      return false;
    } catch (SqlProblem needsIt) {
      return true;
    }
  }

  Map<String, Dataset<Row>> rows() {
    Map<String, Dataset<Row>> rows = new LinkedHashMap<>(all);
    rows.replaceAll(
        (name, its) -> filtered.contains(name) ? its.where(col(PROBLEM).isNull()) : its);
    return rows;
  }

  /** Warns of each source that has records left out. It takes a job for each source. */
  void warnOfLeftOut(StepContext context) {
    for (String source : filtered) {
      Row broken =
          requireNonNull(all.get(source))
              .where(col(PROBLEM).isNotNull())
              .agg(count(PROBLEM), min(struct(FILE, LINE)))
              .first();
      if (broken.getLong(0) > 0) {
        Row first = broken.getStruct(1);
        context.warn(
            "Table "
                + quote(table.name())
                + " leaves out "
                + Words.count(broken.getLong(0), "broken record")
                + " of source "
                + quote(source)
                + ", the first on line "
                + first.get(1)
                + " of "
                + quote(first.get(0))
                + ". To see why, query: select _file, _line, _problem from "
                + source
                + " where _problem is not null");
      }
    }
  }
}
