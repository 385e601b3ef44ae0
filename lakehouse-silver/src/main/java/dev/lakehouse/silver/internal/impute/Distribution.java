package dev.lakehouse.silver.internal.impute;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.expressions.WindowSpec;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Exact statistics of the values in each group, the same however the rows are partitioned.
 *
 * <p>Spark's own {@code percentile} holds a group's distinct values in one task's memory, and its
 * {@code avg} adds in whatever order rows arrive. Here the distinct values are counted and sorted,
 * which can spill to disk, and every sum runs in that order.
 */
public final class Distribution {
  public static final String SERIES = "series";
  public static final String GROUP = "group";
  public static final String VALUE = "value";
  public static final String ROWS = "rows";

  private Distribution() {}

  /** One key for the values of several columns, in which null is a value like any other. */
  static Column groupOf(List<String> columns) {
    return columns.isEmpty()
        ? lit("")
        : functions.to_json(
            functions.struct(columns.stream().map(SqlTypes::column).toArray(Column[]::new)),
            Map.of(
                "ignoreNullFields", "false", "timestampFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX"));
  }

  /**
   * One row for each series and group, with its rows as "total", and each statistic under its
   * {@link #nameOf name}.
   *
   * @param counted has a series, a group, a double value that is not null, and its number of rows
   */
  public static Dataset<Row> statistics(Dataset<Row> counted, Set<Statistic> statistics) {
    WindowSpec ordered = Window.partitionBy(SERIES, GROUP).orderBy(VALUE);
    WindowSpec all = ordered.rowsBetween(Window.unboundedPreceding(), Window.unboundedFollowing());
    WindowSpec soFar = ordered.rowsBetween(Window.unboundedPreceding(), Window.currentRow());
    Dataset<Row> ranked =
        counted.select(
            col("*"),
            functions.sum(ROWS).over(soFar).as("up_to"),
            functions.sum(ROWS).over(all).as("total"),
            functions.sum(col(VALUE).multiply(col(ROWS))).over(all).as("sum"));
    Column[] columns =
        statistics.stream()
            .map(statistic -> aggregate(statistic).as(nameOf(statistic)))
            .distinct()
            .toArray(Column[]::new);
    return ranked.groupBy(SERIES, GROUP).agg(functions.max("total").as("total"), columns);
  }

  static String nameOf(Statistic statistic) {
    return statistic instanceof Statistic.Percentile percentile
        ? "p" + percentile.percent().toPlainString().replace('.', '_')
        : "mean";
  }

  private static Column aggregate(Statistic statistic) {
    if (!(statistic instanceof Statistic.Percentile percentile)) {
      return functions.max(col("sum").divide(col("total")));
    }
    // In decimals, so that a rank that is whole comes out whole.
    Column rank = col("total").minus(1).multiply(lit(percentile.percent().movePointLeft(2)));
    Column below = valueAt(functions.floor(rank));
    Column share = functions.max(rank.minus(functions.floor(rank))).cast(DataTypes.DoubleType);
    return below.plus(valueAt(functions.ceil(rank)).minus(below).multiply(share));
  }

  private static Column valueAt(Column rank) {
    return functions.min(functions.when(col("up_to").gt(rank), col(VALUE)));
  }
}
