package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static dev.lakehouse.core.internal.text.Words.quote;
import static dev.lakehouse.silver.internal.Distribution.GROUP;
import static dev.lakehouse.silver.internal.Distribution.ROWS;
import static dev.lakehouse.silver.internal.Distribution.SERIES;
import static dev.lakehouse.silver.internal.Distribution.VALUE;
import static dev.lakehouse.silver.internal.Distribution.rowsWhere;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.ColumnProfile.Frequency;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Profiles a table's columns from one pass over it. Only summaries reach the driver. */
public final class Profiler {
  private static final int MOST_GROUPS = 100;
  private static final int COMMONEST = 5;
  private static final int LONGEST_TEXT = 200;
  private static final String TEXT = "text";

  private record Key(int series, @Nullable String group) {
    static Key of(Row row) {
      return new Key(row.getAs(SERIES), row.getAs(GROUP));
    }
  }

  private Profiler() {}

  /** A profile for each of {@code columns}, and within it for each value of {@code by}. */
  public static List<ColumnProfile> profile(
      Dataset<Row> table, List<StructField> columns, Optional<String> by) {
    Column group =
        by.map(name -> SqlTypes.column(name).cast(DataTypes.StringType))
            .orElse(lit(null).cast(DataTypes.StringType));
    if (by.isPresent()
        && table.select(group).distinct().limit(MOST_GROUPS + 1).count() > MOST_GROUPS) {
      throw LakehouseException.invalid(
          quote(by.get())
              + " has more than "
              + MOST_GROUPS
              + " different values. Group by a column with fewer.");
    }
    Column[] cells =
        IntStream.range(0, columns.size())
            .mapToObj(i -> cell(i, columns.get(i), group))
            .toArray(Column[]::new);
    Dataset<Row> counted =
        table
            .select(functions.inline(functions.array(cells)))
            .groupBy(SERIES, GROUP, TEXT, VALUE)
            .agg(functions.count(lit(1)).as(ROWS))
            .persist();
    try {
      ListMultimap<Key, Frequency> commonest = commonest(counted);
      Map<Key, ColumnProfile.Numbers> numbers =
          NumberProfiler.summarize(counted.where(col(VALUE).isNotNull())).stream()
              .collect(toImmutableMap(Key::of, NumberProfiler::numbersOf));
      List<ColumnProfile> profiles = new ArrayList<>();
      for (Row summary : summarize(counted)) {
        Key key = Key.of(summary);
        profiles.add(
            profileOf(columns.get(key.series()), summary, commonest.get(key), numbers.get(key)));
      }
      return List.copyOf(profiles);
    } finally {
      counted.unpersist();
    }
  }

  /** A row for each column and group, in the order in which they are shown. */
  private static List<Row> summarize(Dataset<Row> counted) {
    Column known = col(TEXT).isNotNull();
    return counted
        .groupBy(SERIES, GROUP)
        .agg(
            rowsWhere(known).as("count"),
            rowsWhere(functions.not(known)).as("nulls"),
            functions.count(TEXT).as("distinct"),
            functions.min(TEXT).substr(1, LONGEST_TEXT).as("min"),
            functions.max(TEXT).substr(1, LONGEST_TEXT).as("max"))
        .sort(col(SERIES), col(GROUP).try_cast(DataTypes.DoubleType), col(GROUP))
        .collectAsList();
  }

  private static ColumnProfile profileOf(
      StructField field,
      Row summary,
      List<Frequency> commonest,
      ColumnProfile.@Nullable Numbers numbers) {
    boolean ordersAsText =
        SqlTypes.isSimple(field.dataType()) && !(field.dataType() instanceof NumericType);
    return new ColumnProfile(
        field.name(),
        field.dataType().simpleString(),
        summary.getAs(GROUP),
        summary.<Long>getAs("count"),
        summary.<Long>getAs("nulls"),
        summary.<Long>getAs("distinct"),
        ordersAsText ? summary.<String>getAs("min") : null,
        ordersAsText ? summary.<String>getAs("max") : null,
        commonest,
        numbers);
  }

  /** One column's value in a row: as text, and as a number if it is a finite one. */
  private static Column cell(int series, StructField field, Column group) {
    Column value = SqlTypes.column(field.name());
    Column number =
        field.dataType() instanceof NumericType
            ? value.cast(DataTypes.DoubleType)
            : lit(null).cast(DataTypes.DoubleType);
    return functions.struct(
        lit(series).as(SERIES),
        group.as(GROUP),
        value.cast(DataTypes.StringType).as(TEXT),
        functions.when(functions.abs(number).leq(Double.MAX_VALUE), number).as(VALUE));
  }

  private static ListMultimap<Key, Frequency> commonest(Dataset<Row> counted) {
    ListMultimap<Key, Frequency> commonest = ArrayListMultimap.create();
    counted
        .where(col(TEXT).isNotNull())
        .withColumn(
            "rank",
            functions
                .row_number()
                .over(
                    Window.partitionBy(SERIES, GROUP)
                        .orderBy(col(ROWS).desc(), col(VALUE), col(TEXT))))
        .where(col("rank").leq(COMMONEST))
        .withColumn(TEXT, col(TEXT).substr(1, LONGEST_TEXT))
        .collectAsList()
        .stream()
        .sorted(Comparator.comparingInt(row -> row.<Integer>getAs("rank")))
        .forEach(
            row ->
                commonest.put(Key.of(row), new Frequency(row.getAs(TEXT), row.<Long>getAs(ROWS))));
    return commonest;
  }
}
