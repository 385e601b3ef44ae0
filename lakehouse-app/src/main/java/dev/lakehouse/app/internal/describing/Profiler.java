package dev.lakehouse.app.internal.describing;

import static dev.lakehouse.core.text.Words.quote;
import static dev.lakehouse.silver.internal.impute.Distribution.GROUP;
import static dev.lakehouse.silver.internal.impute.Distribution.ROWS;
import static dev.lakehouse.silver.internal.impute.Distribution.SERIES;
import static dev.lakehouse.silver.internal.impute.Distribution.VALUE;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.app.result.ColumnProfile.Bin;
import dev.lakehouse.app.result.ColumnProfile.Frequency;
import dev.lakehouse.app.result.ProfileResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.impute.Distribution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.expressions.WindowSpec;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Profiles a table's columns from one pass over it. Only summaries reach the driver.
 *
 * <p>A histogram's bins span the values that are no outliers, or one far value would squeeze the
 * rest into one bin. They are numbered from 1, with one more on each side for the outliers.
 */
public final class Profiler {
  private static final int MOST_GROUPS = 100;
  private static final int COMMONEST = 5;
  private static final int LONGEST_TEXT = 200;
  private static final int BINS = 8;
  private static final String TEXT = "text";

  /** How far outside the quartiles outliers begin, in interquartile ranges. */
  private static final double FENCE = 1.5;

  private Profiler() {}

  /** Without {@code columns} it takes all. */
  public static ProfileResult of(
      LakeView lake,
      String table,
      List<String> columns,
      @Nullable String by,
      Supplier<SparkSession> sessions) {
    String name = lake.resolve(table);
    Dataset<Row> rows = lake.read(Sessions.workingCopy(sessions.get()), name);
    StructType schema = rows.schema();
    Optional<String> group = Optional.ofNullable(by).map(column -> field(schema, column).name());
    List<String> names = columns.isEmpty() ? List.of(schema.fieldNames()) : columns;
    List<StructField> fields = names.stream().map(column -> field(schema, column)).toList();
    try {
      return new ProfileResult(name, group, profile(rows, fields, group));
    } catch (Exception e) {
      throw Failures.explain("Cannot profile table " + quote(name), e);
    }
  }

  /** A profile for each of {@code columns}, and within it for each value of {@code by}. */
  static List<ColumnProfile> profile(
      Dataset<Row> table, List<StructField> columns, Optional<String> by) {
    Column group = by.map(SqlTypes::column).orElse(lit(null)).cast("string");
    if (by.isPresent()
        && table.select(group).distinct().limit(MOST_GROUPS + 1).count() > MOST_GROUPS) {
      throw LakehouseException.invalid(
          "%s has more than %s different values. Group by a column with fewer."
              .formatted(quote(by.get()), MOST_GROUPS));
    }
    Column[] cells = new Column[columns.size()];
    Arrays.setAll(cells, i -> cell(i, columns.get(i), group));
    Dataset<Row> counted =
        table
            .select(functions.inline(functions.array(cells)))
            .groupBy(SERIES, GROUP, TEXT, VALUE)
            .agg(functions.count(lit(1)).as(ROWS))
            .persist();
    try {
      return summarize(counted).stream()
          .map(row -> profileOf(columns.get(row.<Integer>getAs(SERIES)), row))
          .toList();
    } finally {
      counted.unpersist();
    }
  }

  private static StructField field(StructType schema, String name) {
    List<String> names = List.of(schema.fieldNames());
    return schema.apply(Suggestions.require(name, names, "The table has no column"));
  }

  /** One column's value in a row: as text, and as a number if it is a finite one. */
  private static Column cell(int series, StructField field, Column group) {
    Column value = SqlTypes.column(field.name());
    Column number = (field.dataType() instanceof NumericType ? value : lit(null)).cast("double");
    return functions.struct(
        lit(series).as(SERIES),
        group.as(GROUP),
        value.cast("string").as(TEXT),
        when(functions.abs(number).leq(Double.MAX_VALUE), number).as(VALUE));
  }

  /** A row for each column and group, in the order in which they are shown. */
  private static List<Row> summarize(Dataset<Row> counted) {
    Column value = col(VALUE);
    Column known = col(TEXT).isNotNull();
    Column reach = col("p75").minus(col("p25")).multiply(FENCE);
    Column lowFence = col("p25").minus(reach);
    Column highFence = col("p75").plus(reach);
    Column low = when(reach.gt(0), functions.greatest(col("p0"), lowFence)).otherwise(col("p0"));
    Column high = when(reach.gt(0), functions.least(col("p100"), highFence)).otherwise(col("p100"));
    Column bin =
        when(value.equalTo(high), BINS)
            .otherwise(functions.width_bucket(value, low, high, lit(BINS)));
    Column distance = value.minus(col("mean"));
    WindowSpec byFrequency =
        Window.partitionBy(SERIES, GROUP).orderBy(known.desc(), col(ROWS).desc(), value, col(TEXT));
    Column common =
        when(
            known.and(col("rank").leq(COMMONEST)),
            functions.struct(col("rank"), col(TEXT).substr(1, LONGEST_TEXT), col(ROWS)));
    List<Column> figures =
        Lists.newArrayList(
            rowsWhere(functions.not(known)).as("nulls"),
            functions.count(TEXT).as("distinct"),
            functions.min(TEXT).substr(1, LONGEST_TEXT).as("min"),
            functions.max(TEXT).substr(1, LONGEST_TEXT).as("max"),
            functions.array_sort(functions.collect_list(common)).as("commonest"),
            rowsWhere(value.equalTo(0)).as("zeros"),
            rowsWhere(value.lt(lowFence).or(value.gt(highFence))).as("outliers"),
            functions.sum(functions.pow(distance, 2).multiply(col(ROWS))).as("squares"),
            functions.sum(functions.pow(distance, 3).multiply(col(ROWS))).as("cubes"));
    for (int i = 0; i <= BINS + 1; i++) {
      figures.add(rowsWhere(col("bin").equalTo(i)).as("bin" + i));
    }
    Set<Statistic> wanted = Sets.newHashSet(new Statistic.Mean());
    IntStream.of(0, 25, 50, 75, 100).mapToObj(Statistic.Percentile::at).forEach(wanted::add);
    Dataset<Row> statistics =
        Distribution.statistics(counted.where(value.isNotNull()), wanted)
            .withColumnsRenamed(Map.of(SERIES, "of_series", GROUP, "of_group"));
    Column isOwn =
        col(SERIES).equalTo(col("of_series")).and(col(GROUP).eqNullSafe(col("of_group")));
    return counted
        .withColumn("rank", functions.row_number().over(byFrequency))
        .join(statistics, isOwn, "left")
        .withColumns(Map.of("low", low, "high", high, "bin", bin))
        .groupBy(SERIES, GROUP, "total", "mean", "p0", "p25", "p50", "p75", "p100", "low", "high")
        .agg(rowsWhere(known).as("count"), figures.toArray(Column[]::new))
        .sort(col(SERIES), col(GROUP).try_cast("double"), col(GROUP))
        .collectAsList();
  }

  /** The aggregate that counts the rows behind the counted values that meet the condition. */
  private static Column rowsWhere(Column condition) {
    return functions.sum(when(condition, col(ROWS)).otherwise(0));
  }

  private static ColumnProfile profileOf(StructField field, Row summary) {
    boolean ordersAsText =
        SqlTypes.isSimple(field.dataType()) && !(field.dataType() instanceof NumericType);
    List<Row> commonest = summary.getList(summary.fieldIndex("commonest"));
    return new ColumnProfile(
        field.name(),
        field.dataType().simpleString(),
        summary.getAs(GROUP),
        summary.<Long>getAs("count"),
        summary.<Long>getAs("nulls"),
        summary.<Long>getAs("distinct"),
        ordersAsText ? summary.<String>getAs("min") : null,
        ordersAsText ? summary.<String>getAs("max") : null,
        commonest.stream().map(row -> new Frequency(row.getString(1), row.getLong(2))).toList(),
        summary.isNullAt(summary.fieldIndex("total")) ? null : numbersOf(summary));
  }

  private static ColumnProfile.Numbers numbersOf(Row summary) {
    double total = number(summary, "total");
    double variance = number(summary, "squares") / total;
    double min = number(summary, "p0");
    double max = number(summary, "p100");
    double low = number(summary, "low");
    double width = (number(summary, "high") - low) / BINS;
    List<Bin> histogram = new ArrayList<>();
    for (int bin = 0; bin <= BINS + 1; bin++) {
      long rows = summary.<Long>getAs("bin" + bin);
      // An empty bin is left out if it is for outliers, or has no width.
      if (rows > 0 || (width > 0 && bin > 0 && bin <= BINS)) {
        double from = bin == 0 ? min : low + (bin - 1) * width;
        histogram.add(new Bin(from, bin > BINS ? max : low + bin * width, rows));
      }
    }
    return new ColumnProfile.Numbers(
        summary.<Long>getAs("zeros"),
        number(summary, "mean"),
        total > 1 ? Double.valueOf(Math.sqrt(variance * total / (total - 1))) : null,
        min,
        number(summary, "p25"),
        number(summary, "p50"),
        number(summary, "p75"),
        max,
        min == max ? 0 : number(summary, "cubes") / total / Math.pow(variance, 1.5),
        summary.<Long>getAs("outliers"),
        histogram);
  }

  private static double number(Row summary, String name) {
    return summary.<Number>getAs(name).doubleValue();
  }
}
