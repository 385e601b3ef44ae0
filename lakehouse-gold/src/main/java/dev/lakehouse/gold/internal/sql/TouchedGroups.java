package dev.lakehouse.gold.internal.sql;

import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.Tasks;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;

/**
 * Makes a condition that holds for the groups that some rows are of, and perhaps for a few more.
 */
final class TouchedGroups {
  private static final int MOST_GROUPS = 100_000;

  /** A column with more values is held to their range alone. */
  private static final int MOST_LISTED = 2_000;

  private TouchedGroups() {}

  /**
   * Takes a job. Empty if there are so many groups that computing all is as quick.
   *
   * @param keys the columns that tell groups apart
   */
  static Optional<Column> of(Dataset<Row> groups, List<Column> keys) {
    Dataset<Row> distinct = groups.select(keys.toArray(Column[]::new)).distinct();
    List<InternalRow> rows =
        Tasks.collect(distinct.limit(MOST_GROUPS + 1), "finding the touched groups");
    if (rows.size() > MOST_GROUPS) {
      return Optional.empty();
    }
    Column condition = functions.lit(true);
    for (int i = 0; i < keys.size(); i++) {
      condition =
          condition.and(among(keys.get(i), rows, i, distinct.schema().fields()[i].dataType()));
    }
    return Optional.of(condition);
  }

  /** Spark carries the range down to the input, whose statistics then skip files. */
  private static Column among(Column key, List<InternalRow> rows, int index, DataType type) {
    NavigableSet<Object> values = new TreeSet<>(SparkValues.order(type));
    rows.stream()
        .filter(row -> !row.isNullAt(index))
        .forEach(row -> values.add(row.get(index, type)));
    Column condition =
        values.isEmpty()
            ? functions.lit(false)
            : key.between(
                SparkValues.literal(values.first(), type),
                SparkValues.literal(values.last(), type));
    if (values.size() > 1 && values.size() <= MOST_LISTED) {
      condition =
          condition.and(
              key.isin(values.stream().map(value -> SparkValues.literal(value, type)).toArray()));
    }
    return rows.stream().anyMatch(row -> row.isNullAt(index))
        ? condition.or(key.isNull())
        : condition;
  }
}
