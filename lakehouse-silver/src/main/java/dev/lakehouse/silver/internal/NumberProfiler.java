package dev.lakehouse.silver.internal;

import static dev.lakehouse.silver.internal.Distribution.GROUP;
import static dev.lakehouse.silver.internal.Distribution.ROWS;
import static dev.lakehouse.silver.internal.Distribution.SERIES;
import static dev.lakehouse.silver.internal.Distribution.VALUE;
import static dev.lakehouse.silver.internal.Distribution.rowsWhere;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.silver.internal.ColumnProfile.Bin;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * The part of a profile that only numbers have: quartiles, moments and a histogram.
 *
 * <p>The bins span the values that are no outliers, or one far value would squeeze the rest into
 * one bin. They are numbered from 1, with one more on each side for the outliers.
 */
final class NumberProfiler {
  private static final int BINS = 8;
  private static final int LOW_OUTLIERS = 0;
  private static final int HIGH_OUTLIERS = BINS + 1;

  /** How far outside the quartiles outliers begin, in interquartile ranges. */
  private static final double FENCE = 1.5;

  private static final ImmutableSet<Statistic> STATISTICS =
      ImmutableSet.of(
          new Statistic.Mean(),
          Statistic.Percentile.at(0),
          Statistic.Percentile.at(25),
          Statistic.Percentile.at(50),
          Statistic.Percentile.at(75),
          Statistic.Percentile.at(100));

  private NumberProfiler() {}

  /**
   * A row for each series and group, for {@link #numbersOf} to read.
   *
   * @param counted as {@link Distribution#statistics} takes it
   */
  static List<Row> summarize(Dataset<Row> counted) {
    Column reach = col("p75").minus(col("p25")).multiply(FENCE);
    Column lowFence = col("p25").minus(reach);
    Column highFence = col("p75").plus(reach);
    Column low =
        functions.when(reach.gt(0), functions.greatest(col("p0"), lowFence)).otherwise(col("p0"));
    Column high =
        functions.when(reach.gt(0), functions.least(col("p100"), highFence)).otherwise(col("p100"));
    Column binOfValue =
        functions
            .when(col(VALUE).equalTo(col("high")), BINS)
            .otherwise(functions.width_bucket(col(VALUE), col("low"), col("high"), lit(BINS)));

    Column distance = col(VALUE).minus(col("mean"));
    List<Column> sums = new ArrayList<>();
    sums.add(rowsWhere(col(VALUE).lt(lowFence).or(col(VALUE).gt(highFence))).as("outliers"));
    sums.add(functions.sum(functions.pow(distance, 2).multiply(col(ROWS))).as("squares"));
    sums.add(functions.sum(functions.pow(distance, 3).multiply(col(ROWS))).as("cubes"));
    for (int bin = LOW_OUTLIERS; bin <= HIGH_OUTLIERS; bin++) {
      sums.add(rowsWhere(col("bin").equalTo(bin)).as("bin" + bin));
    }
    return withStatistics(counted)
        .withColumn("low", low)
        .withColumn("high", high)
        .withColumn("bin", binOfValue)
        .groupBy(SERIES, GROUP, "total", "mean", "p0", "p25", "p50", "p75", "p100", "low", "high")
        .agg(rowsWhere(col(VALUE).equalTo(0)).as("zeros"), sums.toArray(Column[]::new))
        .collectAsList();
  }

  static ColumnProfile.Numbers numbersOf(Row summary) {
    double total = number(summary, "total");
    double variance = number(summary, "squares") / total;
    double min = number(summary, "p0");
    double max = number(summary, "p100");
    Double deviation = total > 1 ? Double.valueOf(Math.sqrt(variance * total / (total - 1))) : null;
    double skewness = min == max ? 0 : number(summary, "cubes") / total / Math.pow(variance, 1.5);
    return new ColumnProfile.Numbers(
        summary.<Long>getAs("zeros"),
        number(summary, "mean"),
        deviation,
        min,
        number(summary, "p25"),
        number(summary, "p50"),
        number(summary, "p75"),
        max,
        skewness,
        summary.<Long>getAs("outliers"),
        histogram(summary, min, max));
  }

  private static Dataset<Row> withStatistics(Dataset<Row> counted) {
    Dataset<Row> statistics =
        Distribution.statistics(counted, STATISTICS)
            .withColumnsRenamed(Map.of(SERIES, "of_series", GROUP, "of_group"));
    return counted.join(
        statistics,
        col(SERIES).equalTo(col("of_series")).and(col(GROUP).eqNullSafe(col("of_group"))));
  }

  /** An empty bin is left out if it is for outliers, or has no width. */
  private static List<Bin> histogram(Row summary, double min, double max) {
    double low = number(summary, "low");
    double width = (number(summary, "high") - low) / BINS;
    List<Bin> histogram = new ArrayList<>();
    for (int bin = LOW_OUTLIERS; bin <= HIGH_OUTLIERS; bin++) {
      long rows = summary.<Long>getAs("bin" + bin);
      if (rows > 0 || (width > 0 && bin != LOW_OUTLIERS && bin != HIGH_OUTLIERS)) {
        double from = bin == LOW_OUTLIERS ? min : low + (bin - 1) * width;
        double to = bin == HIGH_OUTLIERS ? max : low + bin * width;
        histogram.add(new Bin(from, to, rows));
      }
    }
    return histogram;
  }

  private static double number(Row summary, String name) {
    return summary.<Number>getAs(name).doubleValue();
  }
}
