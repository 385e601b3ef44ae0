package dev.lakehouse.app.internal.running;

import dev.lakehouse.core.internal.parallel.ClusterWorkers;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.store.FileIO;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * Who reads the bytes of files outside Spark's queries: to land them, and to check their copies.
 */
record FileWorkers(Workers landing, Workers hashing) {
  /** Enough to hide a store's latency, and few enough for a laptop's memory. */
  private static final int MOST_STREAMS = 8;

  /** On a disk one thread lands, which leaves the other cores to Spark's start. */
  static FileWorkers inThisProcess(PipelineSpec pipeline) {
    int cores = Runtime.getRuntime().availableProcessors();
    int streams =
        pipeline.inputsAndLake().stream()
            .mapToInt(place -> FileIO.of(place).concurrency())
            .max()
            .orElse(1);
    return new FileWorkers(
        Workers.ofThreads(Math.min(streams, MOST_STREAMS)),
        Workers.ofThreads(Math.max(cores, Math.min(streams, MOST_STREAMS))));
  }

  static FileWorkers onExecutors(PipelineSpec pipeline, Supplier<SparkSession> sessions) {
    Workers executors = new ClusterWorkers(sessions);
    return new FileWorkers(executors, executors);
  }
}
