package dev.lakehouse.gold;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/** Summaries of a dataset. Each result is sorted by its groups. */
public final class Aggregations {
  private Aggregations() {}

  /** One row for each group, with the given aggregates. */
  public static Dataset<Row> summarize(
      Dataset<Row> rows, List<String> groupBy, Column... aggregates) {
    return sorted(aggregate(rows, groupBy, aggregates), groupBy);
  }

  /**
   * One row for each group and measure: the groups, then measure (the column's name), count, mean,
   * std (the sample's), min, p25, p50, p75 and max. Quartiles are exact and interpolated, and nulls
   * are left out.
   */
  public static Dataset<Row> distribution(
      Dataset<Row> rows, List<String> groupBy, String... measures) {
    require(measures.length > 0, "A distribution needs a column to measure.");
    Column[] values =
        Arrays.stream(measures)
            .map(name -> SqlTypes.column(name).cast(DataTypes.DoubleType).as(name))
            .toArray(Column[]::new);
    Column value = col("__value");
    Column quartiles = functions.percentile(value, lit(new double[] {0.25, 0.5, 0.75}));
    return summarize(
        rows.unpivot(columns(groupBy), values, "measure", "__value"),
        ImmutableList.<String>builder().addAll(groupBy).add("measure").build(),
        functions.count(value).as("count"),
        functions.avg(value).as("mean"),
        functions.stddev_samp(value).as("std"),
        functions.min(value).as("min"),
        quartiles.getItem(0).as("p25"),
        quartiles.getItem(1).as("p50"),
        quartiles.getItem(2).as("p75"),
        functions.max(value).as("max"));
  }

  /**
   * Sets two datasets side by side. Each is aggregated first, so the join is small and no row is
   * counted twice. Every key of either side appears once, null keys too; where a side lacks a key,
   * its counts are 0 and its other aggregates null.
   *
   * @param aggregates each named with {@code as}; the result has {@code <side>_<name>} for both
   *     sides
   */
  public static Dataset<Row> compare(
      String leftName,
      Dataset<Row> left,
      String rightName,
      Dataset<Row> right,
      List<String> keys,
      Column... aggregates) {
    require(
        !leftName.equalsIgnoreCase(rightName),
        "The two sides of a comparison need different names.");
    Dataset<Row> leftSide = aggregate(left, keys, aggregates);
    Dataset<Row> rightSide = aggregate(right, keys, aggregates);
    StructField[] fields = leftSide.schema().fields();
    Column sameKey = lit(true);
    List<Column> output = new ArrayList<>();
    for (int i = 0; i < fields.length; i++) {
      Column fromLeft = col("left_" + i);
      Column fromRight = col("right_" + i);
      if (i < keys.size()) {
        sameKey = sameKey.and(fromLeft.eqNullSafe(fromRight));
        output.add(functions.coalesce(fromLeft, fromRight).as(fields[i].name()));
      } else {
        output.add(zeroIfAbsentCount(fromLeft, fields[i]).as(leftName + "_" + fields[i].name()));
        output.add(zeroIfAbsentCount(fromRight, fields[i]).as(rightName + "_" + fields[i].name()));
      }
    }
    return sorted(
        numbered(leftSide, "left_")
            .join(numbered(rightSide, "right_"), sameKey, "full")
            .select(output.toArray(Column[]::new)),
        keys);
  }

  private static Dataset<Row> aggregate(
      Dataset<Row> rows, List<String> groupBy, Column[] aggregates) {
    require(
        aggregates.length > 0, "A summary needs an aggregate, such as count(\"*\").as(\"rows\").");
    return rows.groupBy(columns(groupBy))
        .agg(aggregates[0], Arrays.copyOfRange(aggregates, 1, aggregates.length));
  }

  /** Where a side lacks a key, its counts are 0. */
  private static Column zeroIfAbsentCount(Column value, StructField aggregate) {
    // Of Spark's aggregates that give a long, only the counts can never be null.
    boolean isCount = !aggregate.nullable() && aggregate.dataType().equals(DataTypes.LongType);
    return isCount ? functions.coalesce(value, lit(0L)) : value;
  }

  private static Dataset<Row> numbered(Dataset<Row> rows, String prefix) {
    return rows.toDF(
        IntStream.range(0, rows.columns().length).mapToObj(i -> prefix + i).toArray(String[]::new));
  }

  private static Dataset<Row> sorted(Dataset<Row> rows, List<String> by) {
    return by.isEmpty() ? rows : rows.sort(columns(by));
  }

  private static Column[] columns(List<String> names) {
    return names.stream().map(SqlTypes::column).toArray(Column[]::new);
  }

  private static void require(boolean condition, String message) {
    SparkSupport.require();
    if (!condition) {
      throw LakehouseException.invalid(message);
    }
  }
}
