package dev.lakehouse.core.internal.parallel;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.store.StoreSettings;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.sql.SparkSession;

/** A cluster's executors, at work on files that the driver has only listed. */
public final class ClusterWorkers implements Workers {
  /** Tasks for each core, so that a few large files do not leave the other cores idle. */
  private static final int ROUNDS = 4;

  /** For when the executors are still to come, as with dynamic allocation. */
  private static final int LEAST_TASKS = 200;

  private record Done<R>(R result, long bytes) implements Serializable {}

  private final Supplier<SparkSession> sessions;
  private final List<Path> places;

  /**
   * {@code places} are the folders that the work uses. {@code sessions} is asked only if there is
   * any.
   */
  public ClusterWorkers(Supplier<SparkSession> sessions, List<Path> places) {
    this.sessions = sessions;
    this.places = places;
  }

  /** Throws in a task whose machine does not have a path that the driver has. */
  public static void requireShared(Path path) {
    if (!Store.holds(path) && !Files.exists(path)) {
      throw LakehouseException.failed(
          path
              + " is gone, or Spark's executors cannot see it. On a cluster, keep the input and the lake in an object store, or on a disk that every machine has mounted at the same path.");
    }
  }

  @Override
  public <T, R> List<R> map(List<T> items, Work<T, R> work, LongConsumer progress)
      throws IOException {
    if (items.isEmpty()) {
      return List.of();
    }
    SparkSession spark = sessions.get();
    StoreSettings.ForTasks settings = StoreSettings.forTasks(spark, places.stream());
    int tasks = Math.max(LEAST_TASKS, ROUNDS * spark.sparkContext().defaultParallelism());
    JavaFutureAction<List<Done<R>>> job =
        Sessions.context(spark)
            .parallelize(new ArrayList<>(items), Math.min(items.size(), tasks))
            .map(
                item -> {
                  settings.install();
                  LongAdder bytes = new LongAdder();
                  R result = work.apply(item, bytes::add);
                  return new Done<>(result, bytes.sum());
                })
            .collectAsync();
    try {
      List<Done<R>> all = Workers.await(job);
      all.forEach(done -> progress.accept(done.bytes()));
      return all.stream().map(Done::result).toList();
    } finally {
      job.cancel(true);
    }
  }
}
