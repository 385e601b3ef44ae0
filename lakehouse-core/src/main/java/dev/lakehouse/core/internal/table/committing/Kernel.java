package dev.lakehouse.core.internal.table.committing;

import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.store.FileIO;
import io.delta.kernel.defaults.engine.DefaultEngine;
import io.delta.kernel.engine.Engine;
import java.nio.file.Path;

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
    return DefaultEngine.create(FileIO.of(table).hadoopSettings(table));
  }
}
