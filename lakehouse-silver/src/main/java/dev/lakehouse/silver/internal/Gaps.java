package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.pipeline.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Imputation;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructType;

/** Step 6: caps outliers, then fills gaps from the capped values. It adds and removes no row. */
final class Gaps {
  private static final String LOOKUP = Judged.PREFIX + "lookup_";
  private static final String KEY = Judged.PREFIX + "key_";

  /**
   * What one column needs to be capped, or to be filled.
   *
   * @param value what enters the statistics; null where a row stays out of them
   */
  private record Series(
      ColumnRule column, List<String> by, Column value, List<Statistic> statistics) {
    /** The statistics that are found from the rows. */
    List<Statistic> measured() {
      return statistics.stream()
          .filter(statistic -> !(statistic instanceof Statistic.Constant))
          .toList();
    }
  }

  private final ContractRules rules;
  private final UnaryOperator<Dataset<Row>> keep;
  private final Map<String, Dataset<Row>> fills = new LinkedHashMap<>();

  /** {@code keep} may cache the statistics, which are read once for each column. */
  Gaps(ContractRules rules, UnaryOperator<Dataset<Row>> keep) {
    this.rules = rules;
    this.keep = keep;
  }

  /** Takes the contract's columns and {@code _file}, and gives the table's columns. */
  Dataset<Row> close(Dataset<Row> accepted, StructType columns) {
    return fill(cap(accepted))
        .select(Arrays.stream(columns.fieldNames()).map(SqlTypes::column).toArray(Column[]::new));
  }

  /** After {@link #close}: for each column that is filled, its groups with their fill values. */
  Map<String, Dataset<Row>> fills() {
    return fills;
  }

  static List<Statistic> statisticsOf(Cap cap) {
    return Stream.concat(cap.min().stream(), cap.max().stream()).toList();
  }

  static List<Statistic> statisticsOf(Imputation impute) {
    return Stream.concat(Stream.of(impute.with()), impute.fallback().stream()).toList();
  }

  private Dataset<Row> cap(Dataset<Row> input) {
    List<Series> all = new ArrayList<>();
    for (ColumnRule column : rules.columns()) {
      column.cap().ifPresent(cap -> all.add(seriesOf(column, cap)));
    }
    Optional<Dataset<Row>> statistics = statistics(input, all);
    Dataset<Row> rows = withKeys(input, all);
    for (Series series : all) {
      ColumnRule column = series.column();
      Cap cap = column.cap().orElseThrow();
      Column min = cap.min().map(bound -> typed(bound, column)).orElse(lit(null));
      Column max = cap.max().map(bound -> typed(bound, column)).orElse(lit(null));
      Column bound = functions.when(series.value().lt(min), min).when(series.value().gt(max), max);
      rows =
          replace(
              lookUp(rows, series, key(all, series), statistics),
              column,
              bound,
              column.cappedFlag());
    }
    return rows;
  }

  private Dataset<Row> fill(Dataset<Row> input) {
    List<Series> all = new ArrayList<>();
    for (ColumnRule column : rules.columns()) {
      column.impute().ifPresent(impute -> all.add(seriesOf(column, impute)));
    }
    Optional<Dataset<Row>> statistics = statistics(input, all);
    Dataset<Row> rows = withKeys(input, all);
    for (Series series : all) {
      ColumnRule column = series.column();
      Imputation impute = column.impute().orElseThrow();
      Column value = fillValue(column, impute);
      Dataset<Row> groups =
          groups(series, statistics).orElseGet(() -> oneGroup(input.sparkSession()));
      fills.put(
          column.name(),
          groups.select(col(LOOKUP + Distribution.GROUP), value.cast(DataTypes.StringType)));
      rows =
          replace(
              lookUp(rows, series, key(all, series), statistics),
              column,
              functions.when(isMissing(column, impute), value),
              column.imputedFlag());
    }
    return rows;
  }

  /** A value that will be filled is neither capped nor part of a percentile. */
  private static Series seriesOf(ColumnRule column, Cap cap) {
    Column value =
        column.impute().map(impute -> unlessMissing(column, impute)).orElse(valueOf(column));
    return new Series(column, cap.by(), value, statisticsOf(cap));
  }

  private static Series seriesOf(ColumnRule column, Imputation impute) {
    Column value =
        unlessMissing(column, impute).otherwise(impute.countsMissingAsZero() ? lit(0) : lit(null));
    return new Series(column, impute.by(), value, statisticsOf(impute));
  }

  private static Column fillValue(ColumnRule column, Imputation impute) {
    Column preferred = typed(impute.with(), column);
    if (impute.fallback().isEmpty()) {
      return preferred;
    }
    return functions
        .when(preferred.isNull().or(preferred.equalTo(0)), typed(impute.fallback().get(), column))
        .otherwise(preferred);
  }

  /** The groups of a column that is filled with a constant. */
  private static Dataset<Row> oneGroup(SparkSession spark) {
    return spark.range(1).select(lit("").as(LOOKUP + Distribution.GROUP));
  }

  /** Each row's groups are noted before any value changes, since a column that forms them may. */
  private static Dataset<Row> withKeys(Dataset<Row> rows, List<Series> all) {
    return rows.withColumns(
        all.stream()
            .collect(
                toImmutableMap(
                    series -> KEY + all.indexOf(series),
                    series -> Distribution.groupOf(series.by()))));
  }

  private static Column key(List<Series> all, Series series) {
    return col(KEY + all.indexOf(series));
  }

  /** The statistics of every series, from one pass over the rows. */
  private Optional<Dataset<Row>> statistics(Dataset<Row> rows, List<Series> all) {
    Column[] cells =
        all.stream()
            .filter(series -> !series.measured().isEmpty())
            .map(
                series ->
                    functions.struct(
                        lit(series.column().name()).as(Distribution.SERIES),
                        Distribution.groupOf(series.by()).as(Distribution.GROUP),
                        series.value().cast(DataTypes.DoubleType).as(Distribution.VALUE)))
            .toArray(Column[]::new);
    if (cells.length == 0) {
      return Optional.empty();
    }
    Dataset<Row> counted =
        rows.select(functions.inline(functions.array(cells)))
            .where(col(Distribution.VALUE).isNotNull())
            .groupBy(Distribution.SERIES, Distribution.GROUP, Distribution.VALUE)
            .agg(functions.count(lit(1)).as(Distribution.ROWS));
    return Optional.of(
        keep.apply(
            Distribution.statistics(
                counted,
                all.stream()
                    .flatMap(series -> series.measured().stream())
                    .collect(toImmutableSet()))));
  }

  /** The series' statistics for each group, under names that no column of a contract has. */
  private static Optional<Dataset<Row>> groups(Series series, Optional<Dataset<Row>> statistics) {
    if (statistics.isEmpty() || series.measured().isEmpty()) {
      return Optional.empty();
    }
    Dataset<Row> found = statistics.get();
    Column[] renamed =
        Arrays.stream(found.columns())
            .map(name -> col(name).as(LOOKUP + name))
            .toArray(Column[]::new);
    return Optional.of(
        found.where(col(Distribution.SERIES).equalTo(series.column().name())).select(renamed));
  }

  private static Dataset<Row> lookUp(
      Dataset<Row> rows, Series series, Column key, Optional<Dataset<Row>> statistics) {
    return groups(series, statistics)
        .map(groups -> rows.join(groups, key.equalTo(col(LOOKUP + Distribution.GROUP)), "left"))
        .orElse(rows);
  }

  /**
   * Sets the column where {@code replacement} is not null, flags those rows, and drops the lookup.
   */
  private static Dataset<Row> replace(
      Dataset<Row> rows, ColumnRule column, Column replacement, String flag) {
    return rows.withColumns(
            ImmutableMap.of(
                flag,
                replacement.isNotNull(),
                column.name(),
                functions.coalesce(replacement, valueOf(column))))
        .drop(
            Arrays.stream(rows.columns())
                .filter(name -> name.startsWith(LOOKUP))
                .toArray(String[]::new));
  }

  /** A statistic as a value of the column's type. For whole numbers it is rounded half up. */
  private static Column typed(Statistic statistic, ColumnRule column) {
    if (statistic instanceof Statistic.Constant constant) {
      return literal(constant, column.type());
    }
    Column value = col(LOOKUP + Distribution.nameOf(statistic));
    return (column.type() instanceof IntegralType ? functions.round(value) : value)
        .cast(column.type());
  }

  /** {@link GapCheck} has made sure that the constant can be read. */
  private static Column literal(Statistic.Constant constant, DataType type) {
    try {
      return SparkValues.literal(ValueReaders.of(type).read(constant.text()), type);
    } catch (Unreadable e) {
      throw new IllegalStateException(e);
    }
  }

  private static Column unlessMissing(ColumnRule column, Imputation impute) {
    return functions.when(functions.not(isMissing(column, impute)), valueOf(column));
  }

  private static Column isMissing(ColumnRule column, Imputation impute) {
    return impute.zeroIsMissing()
        ? valueOf(column).isNull().or(valueOf(column).equalTo(0))
        : valueOf(column).isNull();
  }

  private static Column valueOf(ColumnRule column) {
    return SqlTypes.column(column.name());
  }
}
