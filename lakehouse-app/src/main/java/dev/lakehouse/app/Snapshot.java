package dev.lakehouse.app;

import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.store.StoreSettings;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The tables of one run. They stay the same, and fit together, whatever runs publish meanwhile. */
public final class Snapshot {
  private final Lakehouse lakehouse;
  private final LakeView view;

  Snapshot(Lakehouse lakehouse, LakeView view) {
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

  /** A table, a quarantine or a bronze source. */
  public Dataset<Row> table(SparkSession spark, String name) {
    StoreSettings.use(spark, Stream.of(view.folder()));
    return view.read(spark, name);
  }

  /** A table, a quarantine or a bronze source, to be read without Spark. */
  public Lookup lookup(String name) {
    return new Lookup(view.searchable(name));
  }

  /** Read-only SQL over the run's tables and sources, with the library's functions. */
  public Dataset<Row> query(SparkSession spark, String sql) {
    StoreSettings.use(spark, Stream.of(view.folder()));
    return new LakeQuery(view, sql).in(LakeQuery.session(spark));
  }

  /** Runs a query, and fetches its rows as plain Java values, a partition at a time. */
  public Rows queryRows(String sql) {
    Dataset<Row> result =
        new LakeQuery(view, sql).in(LakeQuery.session(lakehouse.spark().sessions().get()));
    return new ExplainedRows("The query failed", () -> new SparkRows(result), Long.MAX_VALUE);
  }
}
