package dev.lakehouse.core.internal.table.committing;

import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import io.delta.kernel.TableManager;
import io.delta.kernel.defaults.engine.DefaultEngine;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.internal.SnapshotImpl;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;

/** Delta Kernel's engine, which reads and writes Delta logs and Parquet files without Spark. */
final class Kernel {

  static {
    SparkVersions.completeParquetForKernel();
  }

  private Kernel() {}

  /**
   * In a store it commits with Delta's own log store for that scheme. The one for S3 is safe for
   * one driver at a time, which the lake's lock sees to.
   */
  static Engine engineFor(Path table) {
    Configuration settings = new Configuration(FileIO.of(table).hadoopSettings(table));
    // The default store starts several processes for each commit. This one does not guard against
    // a second writer, which the lake's lock does.
    settings.set("io.delta.kernel.logStore.file.impl", DiskLogStore.class.getName());
    return DefaultEngine.create(settings);
  }

  /** The latest version of a table. */
  static SnapshotImpl head(Path table) {
    return (SnapshotImpl) TableManager.loadSnapshot(Addresses.of(table)).build(engineFor(table));
  }
}
