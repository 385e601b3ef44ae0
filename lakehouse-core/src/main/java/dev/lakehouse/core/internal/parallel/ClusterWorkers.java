package dev.lakehouse.core.internal.parallel;

import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.spark.Parcel;
import dev.lakehouse.core.internal.spark.Sessions;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.sql.SparkSession;

/**
 * A cluster's executors, at work on files that the driver has only listed.
 *
 * @param sessions is asked only if there is any work
 */
public record ClusterWorkers(Supplier<SparkSession> sessions) implements Workers {
  /** Tasks for each core, so that a few large files do not leave the other cores idle. */
  private static final int ROUNDS = 4;

  /** For when the executors are still to come, as with dynamic allocation. */
  private static final int LEAST_TASKS = 200;

  private record Done<R>(List<R> results, long bytes) implements Serializable {}

  @Override
  public <T, R> List<R> map(List<T> items, Work<T, R> work, LongConsumer progress)
      throws IOException {
    if (items.isEmpty()) {
      return List.of();
    }
    SparkSession spark = sessions.get();

    int tasks = Math.max(LEAST_TASKS, ROUNDS * spark.sparkContext().defaultParallelism());
    // A task's items share one parcel, and so one copy of the settings that their paths carry.
    List<Parcel<List<T>>> shares =
        Lists.partition(items, Math.max(1, items.size() / tasks)).stream()
            .map(share -> new Parcel<>(List.copyOf(share)))
            .toList();
    JavaFutureAction<List<Parcel<Done<R>>>> job =
        Sessions.context(spark)
            .parallelize(shares, shares.size())
            .map(
                share -> {
                  LongAdder bytes = new LongAdder();
                  List<R> results = Workers.ofThreads(1).map(share.content(), work, bytes::add);
                  return new Parcel<>(new Done<>(results, bytes.sum()));
                })
            .collectAsync();
    try {
      List<Done<R>> all = Workers.await(job).stream().map(Parcel::content).toList();
      all.forEach(done -> progress.accept(done.bytes()));
      return all.stream().flatMap(done -> done.results().stream()).toList();
    } finally {
      job.cancel(true);
    }
  }
}
