package dev.lakehouse.app;

import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.store.StoreSettings;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The tables of one run. They stay the same, and fit together, whatever runs publish meanwhile. */
public final class Snapshot {
  private final LakeView view;

  Snapshot(LakeView view) {
    this.view = view;
  }

  /** The run's number in the run log. */
  public long run() {
    return view.run();
  }

  /** A table, a quarantine or a bronze source. */
  public Dataset<Row> table(SparkSession spark, String name) {
    StoreSettings.use(spark, Stream.of(view.folder()));
    return view.read(spark, name);
  }

  /** The same, to be read without Spark. */
  public Lookup lookup(String name) {
    return new Lookup(view.searchable(name));
  }
}
