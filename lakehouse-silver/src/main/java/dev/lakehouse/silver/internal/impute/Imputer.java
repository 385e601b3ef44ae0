package dev.lakehouse.silver.internal.impute;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Imputation;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructType;

/** Step 6: caps outliers, then fills gaps from the capped values. It adds and removes no row. */
public final class Imputer {
  private static final String LOOKUP = ValidatedRow.PREFIX + "lookup_";
  private static final String KEY = ValidatedRow.PREFIX + "key_";

  /**
   * What one column needs to be capped, or to be filled.
   *
   * @param value what enters the statistics; null where a row stays out of them
   * @param replacement null where the row keeps its value
   */
  private record Series(
      ColumnRule column,
      List<String> by,
      Column value,
      List<Statistic> statistics,
      Column replacement,
      String flag) {
    /** The statistics that are found from the rows. */
    List<Statistic> measured() {
      return statistics.stream()
          .filter(statistic -> !(statistic instanceof Statistic.Constant))
          .toList();
    }
  }

  private final ContractRules rules;
  private final Consumer<Dataset<Row>> keep;
  private final Map<String, Dataset<Row>> fills = new LinkedHashMap<>();

  /** {@code keep} may cache the statistics, which are read once for each column. */
  public Imputer(ContractRules rules, Consumer<Dataset<Row>> keep) {
    this.rules = rules;
    this.keep = keep;
  }

  /** Takes the contract's columns and {@code _file}, and gives the table's columns. */
  public Dataset<Row> close(Dataset<Row> accepted, StructType columns) {
    List<Series> caps = new ArrayList<>();
    List<Series> gaps = new ArrayList<>();
    for (ColumnRule column : rules.columns()) {
      column.cap().ifPresent(cap -> caps.add(seriesOf(column, cap)));
      column.impute().ifPresent(impute -> gaps.add(seriesOf(column, impute)));
    }
    return replace(replace(accepted, caps), gaps)
        .select(Arrays.stream(columns.fieldNames()).map(SqlTypes::column).toArray(Column[]::new));
  }

  /** After {@link #close}: for each column that is filled, its groups with their fill values. */
  public Map<String, Dataset<Row>> fills() {
    return fills;
  }

  /** Sets each column where its replacement is not null, and flags those rows. */
  private Dataset<Row> replace(Dataset<Row> input, List<Series> all) {
    Optional<Dataset<Row>> statistics = statistics(input, all);
    // Each row's groups are noted before any value changes, since a column that forms them may.
    Map<String, Column> keys = new LinkedHashMap<>();
    all.forEach(series -> keys.put(KEY + keys.size(), Distribution.groupOf(series.by())));
    Dataset<Row> rows = input.withColumns(keys);
    Column group = col(LOOKUP + Distribution.GROUP);
    for (int i = 0; i < all.size(); i++) {
      Series series = all.get(i);
      ColumnRule column = series.column();
      Dataset<Row> groups =
          input.sparkSession().range(1).select(lit("").as(LOOKUP + Distribution.GROUP));
      if (!series.measured().isEmpty()) {
        Dataset<Row> found = statistics.orElseThrow();
        groups =
            found
                .where(col(Distribution.SERIES).equalTo(column.name()))
                .toDF(Arrays.stream(found.columns()).map(LOOKUP::concat).toArray(String[]::new));
        rows = rows.join(groups, col(KEY + i).equalTo(group), "left");
      }
      if (series.flag().equals(column.imputedFlag())) {
        Column value = fillValue(column, column.impute().orElseThrow());
        fills.put(column.name(), groups.select(group, value.cast(DataTypes.StringType)));
      }
      Column replaced = functions.coalesce(series.replacement(), valueOf(column));
      rows =
          rows.withColumns(
                  ImmutableMap.of(
                      series.flag(), series.replacement().isNotNull(), column.name(), replaced))
              .drop(groups.columns());
    }
    return rows;
  }

  /** A value that will be filled is neither capped nor part of a percentile. */
  private static Series seriesOf(ColumnRule column, Cap cap) {
    Column value =
        column.impute().map(impute -> unlessMissing(column, impute)).orElse(valueOf(column));
    Column min = cap.min().map(bound -> typed(bound, column)).orElse(lit(null));
    Column max = cap.max().map(bound -> typed(bound, column)).orElse(lit(null));
    Column bound = functions.when(value.lt(min), min).when(value.gt(max), max);
    return new Series(column, cap.by(), value, cap.statistics(), bound, column.cappedFlag());
  }

  private static Series seriesOf(ColumnRule column, Imputation impute) {
    Column value =
        unlessMissing(column, impute).otherwise(impute.countsMissingAsZero() ? lit(0) : lit(null));
    Column fill = functions.when(isMissing(column, impute), fillValue(column, impute));
    return new Series(column, impute.by(), value, impute.statistics(), fill, column.imputedFlag());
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
    Dataset<Row> statistics =
        Distribution.statistics(
            counted,
            all.stream().flatMap(series -> series.measured().stream()).collect(toImmutableSet()));
    keep.accept(statistics);
    return Optional.of(statistics);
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

  /** {@code ColumnLint} has made sure that the constant can be read. */
  private static Column literal(Statistic.Constant constant, DataType type) {
    Object value = ValueReaders.of(type).tryRead(constant.text(), Notation.UNSEEN).orElseThrow();
    return SparkValues.literal(value, type);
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
