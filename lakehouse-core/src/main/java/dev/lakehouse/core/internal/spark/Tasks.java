package dev.lakehouse.core.internal.spark;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.types.StructType;
import scala.Function1;
import scala.Function2;
import scala.jdk.javaapi.CollectionConverters;
import scala.reflect.ClassTag;

/** Runs one job over a dataset and brings back one small result from each task. */
public final class Tasks {
  private Tasks() {}

  /** What a task does with its rows. */
  @FunctionalInterface
  public interface Work<R extends Serializable> extends Serializable {
    R apply(Iterator<InternalRow> rows) throws IOException;
  }

  /**
   * The results, in partition order. Spark keeps one result for each partition however often a task
   * is retried, so counts that travel this way are exact, which accumulators are not.
   */
  public static <R extends Serializable> List<R> run(
      Dataset<Row> dataset, String name, Work<R> work) {
    return SQLExecution.withNewExecutionId(
        dataset.queryExecution(),
        scala.Option.apply(name),
        () -> collect(Sessions.rows(dataset), work));
  }

  /**
   * As {@link JavaRDD#mapPartitions}. Given a lambda, Spark reads and searches the bytecode of its
   * class each time, which takes a third of a small job's planning.
   */
  public static <T, R> JavaRDD<R> map(JavaRDD<T> input, FlatMapFunction<Iterator<T>, R> work) {
    ClassTag<R> tag = ClassTag.apply(Object.class);
    return JavaRDD.fromRDD(input.rdd().mapPartitions(new Mapping<>(work), false, tag), tag);
  }

  @SuppressWarnings("unchecked")
  private static <R extends Serializable> List<R> collect(JavaRDD<InternalRow> rows, Work<R> work) {
    Object[] results =
        (Object[])
            rows.context()
                .runJob(rows.rdd(), new Job<>(work), ClassTag.<Parcel<R>>apply(Object.class));
    return Arrays.stream(results).map(result -> ((Parcel<R>) result).content()).toList();
  }

  private record Mapping<T, R>(FlatMapFunction<Iterator<T>, R> work)
      implements Function1<scala.collection.Iterator<T>, scala.collection.Iterator<R>>,
          Serializable {
    @Override
    public scala.collection.Iterator<R> apply(scala.collection.Iterator<T> input) {
      try {
        return CollectionConverters.asScala(work.call(CollectionConverters.asJava(input)));
      } catch (Exception e) {
        throw ExceptionUtils.<RuntimeException>rethrow(e);
      }
    }
  }

  private record Job<R extends Serializable>(Work<R> work)
      implements Function2<TaskContext, scala.collection.Iterator<InternalRow>, Parcel<R>>,
          Serializable {
    @Override
    public Parcel<R> apply(TaskContext task, scala.collection.Iterator<InternalRow> rows) {
      try {
        return new Parcel<>(work.apply(CollectionConverters.asJava(rows)));
      } catch (IOException e) {
        throw ExceptionUtils.<RuntimeException>rethrow(e);
      }
    }
  }

  /** Returns the rows with this schema that each task makes of its own. */
  public static Dataset<Row> map(
      Dataset<Row> input,
      FlatMapFunction<Iterator<InternalRow>, InternalRow> work,
      StructType schema) {
    return Sessions.dataset(input.sparkSession(), map(Sessions.rows(input), work), schema);
  }

  /** All rows of a small dataset, in Spark's own form. */
  public static List<InternalRow> collect(Dataset<Row> dataset, String name) {
    return run(
            dataset,
            name,
            rows -> {
              ArrayList<InternalRow> copies = new ArrayList<>();
              rows.forEachRemaining(row -> copies.add(row.copy()));
              return copies;
            })
        .stream()
        .flatMap(List::stream)
        .toList();
  }
}
