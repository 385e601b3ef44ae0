package dev.lakehouse.app.internal.measure;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Iterators;
import dev.lakehouse.app.internal.measure.spark.Scans;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.spark.Tasks;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What a query took in Spark. Nothing else may run in the session meanwhile.
 *
 * @param files those that its scans could not skip
 * @param bytes read from the disk, footers included
 */
public record Cost(double seconds, long files, long bytes) {
  static final Cost NONE = new Cost(0, 0, 0);

  /** Plans a query and computes all its rows, which stay where they are made. */
  public static Cost ofQuery(SparkSession spark, Supplier<Dataset<Row>> query) {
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
      Dataset<Row> planned = query.get();
      Tasks.run(planned, "measuring", Iterators::size);
      double seconds = time.elapsed().toNanos() / 1e9;
      SparkProcess.awaitListeners(spark);
      return new Cost(seconds, Scans.filesRead(planned), read.get());
    } finally {
      spark.sparkContext().removeSparkListener(listener);
    }
  }

  Cost plus(Cost other) {
    return new Cost(seconds + other.seconds, files + other.files, bytes + other.bytes);
  }
}
