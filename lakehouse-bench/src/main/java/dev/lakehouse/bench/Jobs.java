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
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.sql.execution.adaptive.QueryStageExec;

/** Counts what Spark's jobs do. Nothing else may run in Spark meanwhile. */
final class Jobs extends SparkListener {
  private final AtomicLong tasks = new AtomicLong();
  private final AtomicLong shuffled = new AtomicLong();
  private final AtomicLong read = new AtomicLong();

  private Jobs() {}

  /** Adds the tasks and shuffled bytes of some work to the figures that it gives. */
  static Trial count(SparkSession spark, Supplier<Trial> work) {
    Jobs jobs = new Jobs();
    return jobs.addTo(jobs.during(spark, work));
  }

  /** Plans a query and computes all its rows, which stay where they are made. */
  static Trial read(SparkSession spark, Supplier<Dataset<Row>> query) {
    Jobs jobs = new Jobs();
    Trial trial =
        jobs.during(
            spark,
            () -> {
              Stopwatch time = Stopwatch.createStarted();
              QueryExecution plan = query.get().queryExecution();
              SQLExecution.withNewExecutionId(
                  plan, scala.Option.empty(), () -> plan.toRdd().count());
              return Trial.of("ms", time.elapsed().toNanos() / 1e6)
                  .and("files read", filesRead(plan.executedPlan()))
                  .planned(plan.executedPlan().toString());
            });
    return jobs.addTo(trial.and("bytes read", jobs.read));
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd task) {
    tasks.incrementAndGet();
    if (task.taskMetrics() != null) {
      shuffled.addAndGet(task.taskMetrics().shuffleWriteMetrics().bytesWritten());
      read.addAndGet(task.taskMetrics().inputMetrics().bytesRead());
    }
  }

  private Trial addTo(Trial trial) {
    return trial.and("tasks", tasks).and("shuffle bytes", shuffled);
  }

  private Trial during(SparkSession spark, Supplier<Trial> work) {
    try {
      spark.sparkContext().listenerBus().waitUntilEmpty();
      spark.sparkContext().addSparkListener(this);
      Trial trial = work.get();
      spark.sparkContext().listenerBus().waitUntilEmpty();
      return trial;
    } catch (TimeoutException e) {
      throw new IllegalStateException(e);
    } finally {
      spark.sparkContext().removeSparkListener(this);
    }
  }

  private static long filesRead(SparkPlan plan) {
    if (plan instanceof AdaptiveSparkPlanExec adaptive) {
      return filesRead(adaptive.executedPlan());
    }
    if (plan instanceof QueryStageExec stage) {
      return filesRead(stage.plan());
    }
    return plan instanceof FileSourceScanExec
        ? plan.metrics().apply("numFiles").value()
        : asJava(plan.children()).stream().mapToLong(Jobs::filesRead).sum();
  }
}
