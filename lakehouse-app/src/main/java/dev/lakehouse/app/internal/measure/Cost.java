package dev.lakehouse.app.internal.measure;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Iterators;
import dev.lakehouse.app.internal.measure.spark.Scans;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.spark.Tasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What a piece of work took in Spark. Nothing else may run in the session meanwhile.
 *
 * @param files those that a query's scans could not skip; 0 for other work
 * @param bytes read from the disk, footers included
 */
public record Cost(
    double seconds, long tasks, long shuffleBytes, long files, long bytes, String plan) {
  static final Cost NONE = new Cost(0, 0, 0, 0, 0, "");

  /** Work that runs Spark jobs. */
  @FunctionalInterface
  public interface Work {
    void run() throws IOException;
  }

  public static Cost of(SparkSession spark, Work work) throws IOException {
    AtomicLong tasks = new AtomicLong();
    AtomicLong shuffled = new AtomicLong();
    AtomicLong read = new AtomicLong();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onTaskEnd(SparkListenerTaskEnd task) {
            tasks.incrementAndGet();
            if (task.taskMetrics() != null) {
              shuffled.addAndGet(task.taskMetrics().shuffleWriteMetrics().bytesWritten());
              read.addAndGet(task.taskMetrics().inputMetrics().bytesRead());
            }
          }
        };
    SparkProcess.awaitListeners(spark);
    spark.sparkContext().addSparkListener(listener);
    try {
      Stopwatch time = Stopwatch.createStarted();
      work.run();
      double seconds = time.elapsed().toNanos() / 1e9;
      SparkProcess.awaitListeners(spark);
      return new Cost(seconds, tasks.get(), shuffled.get(), 0, read.get(), "");
    } finally {
      spark.sparkContext().removeSparkListener(listener);
    }
  }

  /** Plans a query and computes all its rows, which stay where they are made. */
  public static Cost ofQuery(SparkSession spark, Supplier<Dataset<Row>> query) throws IOException {
    List<Dataset<Row>> planned = new ArrayList<>();
    Cost cost =
        of(
            spark,
            () -> {
              planned.add(query.get());
              Tasks.run(planned.get(0), "measuring", Iterators::size);
            });
    return new Cost(
        cost.seconds,
        cost.tasks,
        cost.shuffleBytes,
        Scans.filesRead(planned.get(0)),
        cost.bytes,
        Scans.planOf(planned.get(0)));
  }

  Cost plus(Cost other) {
    return new Cost(
        seconds + other.seconds,
        tasks + other.tasks,
        shuffleBytes + other.shuffleBytes,
        files + other.files,
        bytes + other.bytes,
        plan + other.plan);
  }
}
