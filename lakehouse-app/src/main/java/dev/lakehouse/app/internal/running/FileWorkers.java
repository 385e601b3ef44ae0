package dev.lakehouse.app.internal.running;

import dev.lakehouse.core.internal.parallel.ClusterWorkers;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.store.Store;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * Who reads the bytes of files outside Spark's queries: to land them, and to check their copies.
 */
record FileWorkers(Workers landing, Workers hashing) {
  /** Enough to hide a store's latency, and few enough for a laptop's memory. */
  private static final int STREAMS_FROM_A_STORE = 8;

  /** On a disk one thread lands, which leaves the other cores to Spark's start. */
  static FileWorkers inThisProcess(PipelineSpec pipeline) {
    int cores = Runtime.getRuntime().availableProcessors();
    return pipeline.inputsAndLake().stream().anyMatch(Store::holds)
        ? new FileWorkers(
            Workers.ofThreads(STREAMS_FROM_A_STORE),
            Workers.ofThreads(Math.max(cores, STREAMS_FROM_A_STORE)))
        : new FileWorkers(Workers.ofThreads(1), Workers.ofThreads(cores));
  }

  static FileWorkers onExecutors(PipelineSpec pipeline, Supplier<SparkSession> sessions) {
    Workers executors = new ClusterWorkers(sessions, pipeline.inputsAndLake());
    return new FileWorkers(executors, executors);
  }
}
