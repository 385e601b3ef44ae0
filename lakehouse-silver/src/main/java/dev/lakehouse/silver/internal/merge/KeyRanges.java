package dev.lakehouse.silver.internal.merge;

import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;

/**
 * Keeps input that comes in the order of its key in that order, so that each data file gets a
 * narrow range of keys. Spark's own ranges would apply the contract twice, once for a sample. This
 * looks only at each task's first rows, and a wrong guess costs time, never rows.
 *
 * @param task gives the number of a row's range
 */
record KeyRanges(Column task, int count) {
  private static final int FIRST_ROWS = 100;
  private static final int MOST_RANGES = 512;

  /** Empty if the tasks' first keys overlap, or the input is small. */
  static Optional<KeyRanges> of(Dataset<Row> validated, String key) {
    JavaRDD<InternalRow> rows = Sessions.rows(validated);
    if (rows.getNumPartitions()
        <= 2 * validated.sparkSession().sparkContext().defaultParallelism()) {
      return Optional.empty();
    }
    int index = SqlTypes.indexOf(validated.schema(), key).orElseThrow();
    DataType type = validated.schema().fields()[index].dataType();
    List<Object[]> heads =
        new ArrayList<>(rows.mapPartitions(task -> head(task, index, type)).collect());
    heads.sort(Comparator.comparing(head -> head[0], Comparisons::compare));
    if (heads.size() < 2
        || IntStream.range(1, heads.size())
            .anyMatch(i -> Comparisons.compare(heads.get(i - 1)[1], heads.get(i)[0]) >= 0)) {
      return Optional.empty();
    }
    int ranges = Math.min(MOST_RANGES, heads.size());
    List<Column> starts =
        IntStream.range(0, ranges)
            .mapToObj(i -> SparkValues.literal(heads.get(i * heads.size() / ranges)[0], type))
            .toList();
    Column value = SqlTypes.column(key);
    // Rows that did not pass have no key, and stay spread as they are.
    Column task =
        functions
            .when(value.isNull(), functions.spark_partition_id())
            .otherwise(search(value, starts, 0, ranges));
    return Optional.of(new KeyRanges(task, ranges));
  }

  /** The least and the greatest of a task's first keys, if it has any. */
  private static Iterator<Object[]> head(Iterator<InternalRow> rows, int index, DataType type) {
    List<Object> keys = new ArrayList<>();
    for (int i = 0; i < FIRST_ROWS && rows.hasNext(); i++) {
      InternalRow row = rows.next();
      if (!row.isNullAt(index)) {
        keys.add(InternalRow.copyValue(row.get(index, type)));
      }
    }
    keys.sort(Comparisons::compare);
    return keys.isEmpty()
        ? Collections.emptyIterator()
        : List.<Object[]>of(new Object[] {keys.get(0), keys.get(keys.size() - 1)}).iterator();
  }

  private static Column search(Column value, List<Column> starts, int from, int to) {
    int middle = (from + to) / 2;
    return to - from == 1
        ? functions.lit(from)
        : functions
            .when(value.lt(starts.get(middle)), search(value, starts, from, middle))
            .otherwise(search(value, starts, middle, to));
  }
}
