package dev.lakehouse.bench;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.base.Stopwatch;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanHelper;

/** Counts what Spark's jobs do. Nothing else may run in Spark meanwhile. */
final class Jobs extends SparkListener {
  private final AtomicLong tasks = new AtomicLong();
  private final AtomicLong shuffled = new AtomicLong();
  private final AtomicLong read = new AtomicLong();

  private Jobs() {}

  /** Adds the bytes read, the tasks and the shuffled bytes of some work to its own figures. */
  static Trial count(SparkSession spark, Supplier<Trial> work) {
    Jobs jobs = new Jobs();
    try {
      spark.sparkContext().listenerBus().waitUntilEmpty();
      spark.sparkContext().addSparkListener(jobs);
      Trial trial = work.get();
      spark.sparkContext().listenerBus().waitUntilEmpty();
      return trial
          .and("bytes read", jobs.read)
          .and("tasks", jobs.tasks)
          .and("shuffle bytes", jobs.shuffled);
    } catch (TimeoutException e) {
      throw new IllegalStateException(e);
    } finally {
      spark.sparkContext().removeSparkListener(jobs);
    }
  }

  /** Plans a query and computes all its rows, which stay where they are made. */
  static Trial read(SparkSession spark, Supplier<Dataset<Row>> query) {
    return count(spark, () -> compute(query));
  }

  private static Trial compute(Supplier<Dataset<Row>> query) {
    Stopwatch time = Stopwatch.createStarted();
    QueryExecution plan = query.get().queryExecution();
    SQLExecution.withNewExecutionId(plan, scala.Option.empty(), () -> plan.toRdd().count());
    Trial trial = Trial.of("ms", time.elapsed().toNanos() / 1e6);
    long files =
        asJava(new AdaptiveSparkPlanHelper() {}.collectLeaves(plan.executedPlan())).stream()
            .filter(FileSourceScanExec.class::isInstance)
            .mapToLong(scan -> scan.metrics().apply("numFiles").value())
            .sum();
    return trial.and("files read", files).planned(plan.executedPlan().toString());
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd task) {
    tasks.incrementAndGet();
    if (task.taskMetrics() != null) {
      shuffled.addAndGet(task.taskMetrics().shuffleWriteMetrics().bytesWritten());
      read.addAndGet(task.taskMetrics().inputMetrics().bytesRead());
    }
  }
}
