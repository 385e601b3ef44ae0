package dev.lakehouse.app.internal.measure;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Iterators;
import dev.lakehouse.app.internal.measure.spark.Scans;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.spark.Tasks;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What some queries took in Spark. Nothing else may run in the session meanwhile.
 *
 * @param files those that their scans could not skip
 * @param bytes read from the disk, footers included
 */
public record Cost(double seconds, long files, long bytes) {

  /** Plans each query and computes all its rows, which stay where they are made. */
  public static Cost of(SparkSession spark, List<Supplier<Dataset<Row>>> queries) {
    AtomicLong read = new AtomicLong();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onTaskEnd(SparkListenerTaskEnd task) {
            if (task.taskMetrics() != null) {
              read.addAndGet(task.taskMetrics().inputMetrics().bytesRead());
            }
          }
        };
    SparkProcess.awaitListeners(spark);
    spark.sparkContext().addSparkListener(listener);
    try {
      Stopwatch time = Stopwatch.createStarted();
      List<Dataset<Row>> planned = queries.stream().map(Supplier::get).toList();
      planned.forEach(query -> Tasks.run(query, "measuring", Iterators::size));
      double seconds = time.elapsed().toNanos() / 1e9;
      SparkProcess.awaitListeners(spark);
      return new Cost(seconds, planned.stream().mapToLong(Scans::filesRead).sum(), read.get());
    } finally {
      spark.sparkContext().removeSparkListener(listener);
    }
  }
}
