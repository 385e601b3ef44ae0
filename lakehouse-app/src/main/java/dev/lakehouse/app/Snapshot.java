package dev.lakehouse.app;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.TracedRows;
import dev.lakehouse.app.result.TraceResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.text.Cells;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The tables of one run. They stay the same, and fit together, whatever runs publish meanwhile. */
public final class Snapshot {
  private final ReadOnlyLakehouse lakehouse;
  private final LakeView view;

  Snapshot(ReadOnlyLakehouse lakehouse, LakeView view) {
    this.lakehouse = lakehouse;
    this.view = view;
  }

  /** The run's number in the run log. */
  public long run() {
    return view.run();
  }

  /**
   * What a reader should know: that a later run was blocked or failed, or that the lake is another
   * pipeline's.
   */
  public Optional<String> caveat() {
    return view.caveat();
  }

  /** A table, a view, a quarantine or a bronze source. */
  public Dataset<Row> table(SparkSession spark, String name) {
    return view.read(spark, name);
  }

  /**
   * A table, a quarantine or a bronze source, to be read without Spark; or a view, which needs it.
   */
  public Lookup lookup(String name) {
    return new Lookup(
        view.isView(name)
            ? view.computed(lakehouse.spark().sessions().get(), name)
            : view.searchable(name));
  }

  /** Read-only SQL over the run's tables and sources, with the library's functions. */
  public Dataset<Row> query(SparkSession spark, String sql) {
    return new LakeQuery(view, sql).in(LakeQuery.session(spark));
  }

  /**
   * Shows what became of the records with some values, or the rows behind a gold row.
   *
   * @param where a value for each of some columns; null and empty text stand for null. A silver
   *     table also has {@code _file} and {@code _line}
   * @param from whose rows to show, if a gold table reads several
   */
  public TraceResult trace(
      String table, Map<String, ? extends @Nullable Object> where, @Nullable String from) {
    try (ExplainedRows rows = traced(table, where, from)) {
      return new TraceResult(run(), rows.columns(), rows.toMaps());
    }
  }

  /** Gives the rows of {@link #trace} one at a time. Close it when done. */
  public Rows traceRows(
      String table, Map<String, ? extends @Nullable Object> where, @Nullable String from) {
    return traced(table, where, from);
  }

  /** Runs a query, and fetches its rows as plain Java values, a partition at a time. */
  public Rows queryRows(String sql) {
    Dataset<Row> result =
        new LakeQuery(view, sql).in(LakeQuery.session(lakehouse.spark().sessions().get()));
    return new ExplainedRows("The query failed", held -> new SparkRows(result), Long.MAX_VALUE);
  }

  private ExplainedRows traced(
      String table, Map<String, ? extends @Nullable Object> where, @Nullable String from) {
    if (where.isEmpty()) {
      throw LakehouseException.invalid("Give a column and a value to trace.");
    }
    ImmutableMap.Builder<String, String> texts = ImmutableMap.builder();
    where.forEach((column, value) -> texts.put(column, value == null ? "" : Cells.text(value)));
    Trace trace = new Trace(texts.buildOrThrow(), Optional.ofNullable(from));
    return new ExplainedRows(
        "Cannot trace table " + quote(table),
        held -> TracedRows.open(lakehouse.call(), view.record(), table, trace, held),
        Long.MAX_VALUE);
  }
}
