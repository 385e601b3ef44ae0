package dev.lakehouse.bronze.internal.read;

import com.google.common.collect.AbstractIterator;
import dev.lakehouse.core.internal.spark.Parcel;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.Tasks;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.io.function.Uncheck;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.PrunedScan;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/** Lets Spark read a {@link SourceScan}, and tell it which columns a query needs. */
final class SourceRelation extends BaseRelation implements PrunedScan {
  private final SparkSession spark;
  private final SourceScan scan;

  SourceRelation(SparkSession spark, SourceScan scan) {
    this.spark = spark;
    this.scan = scan;
  }

  @Override
  public SQLContext sqlContext() {
    return spark.sqlContext();
  }

  @Override
  public StructType schema() {
    return scan.schema();
  }

  @Override
  public long sizeInBytes() {
    return scan.bytes();
  }

  /** Tells Spark that the "rows" of {@link #buildScan} are already in its internal form. */
  @Override
  public boolean needConversion() {
    return false;
  }

  @Override
  @SuppressWarnings("unchecked")
  public RDD<Row> buildScan(String[] columns) {
    RDD<?> rows = rows(List.of(columns)).rdd();
    return (RDD<Row>) rows;
  }

  JavaRDD<InternalRow> rows(List<String> columns) {
    JavaSparkContext context = Sessions.context(spark);
    List<Parcel<List<Split>>> tasks =
        scan.tasks(columns, context.defaultParallelism()).stream().map(Parcel::new).toList();

    return Tasks.map(
        context.parallelize(tasks, Math.max(1, tasks.size())),
        own -> own.hasNext() ? read(own.next().content()) : Collections.emptyIterator());
  }

  @Override
  public String toString() {
    return "bronze";
  }

  private static Iterator<InternalRow> read(List<Split> splits) {
    TaskContext task = TaskContext.get();
    RecordCursor cursor = new RecordCursor(splits, task.taskMetrics().inputMetrics()::incBytesRead);
    task.addTaskCompletionListener((TaskCompletionListener) finished -> Uncheck.run(cursor::close));
    return new AbstractIterator<>() {
      @Override
      protected @Nullable InternalRow computeNext() {
        return cursor.next() ? cursor.row() : endOfData();
      }
    };
  }
}
