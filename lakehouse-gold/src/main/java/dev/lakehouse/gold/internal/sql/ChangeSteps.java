package dev.lakehouse.gold.internal.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Range;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.Query;
import dev.lakehouse.core.internal.sql.spark.QueryShape;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;

/**
 * The changes of a query's inputs, taken one after the other. While one input changes, those before
 * it are new and those after it still old, so the steps add up to the whole change.
 *
 * @param inputs all of them, as they are now
 * @param before the earlier version of each that has changed, in the order of the steps
 */
record ChangeSteps(
    SparkSession spark,
    Query query,
    Map<String, Dataset<Row>> inputs,
    Map<String, TableFiles> before) {
  private static final int MOST_BOUNDED_COLUMNS = 16;

  /** Returns the {@link QueryShape#reach} of some rows that an input loses or gains in its step. */
  Dataset<Row> reach(String input, List<TableFiles> rows) throws QueryShape.Obstacle {
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>(inputs);
    before.keySet().stream()
        .dropWhile(name -> !name.equals(input))
        .forEach(
            name -> tables.put(name, SparkTable.read(spark, requireNonNull(before.get(name)))));
    Dataset<Row> changed =
        rows.stream()
            .map(files -> SparkTable.read(spark, files))
            .reduce(Dataset::union)
            .orElseThrow();
    tables.put(input, inputs.size() == 1 ? changed : changed.where(boundsOf(rows)));
    return QueryShape.of(query.in(spark, tables), input).reach(spark);
  }

  /**
   * Returns a condition that holds for all rows of these files, from their statistics. Spark
   * carries it across a join to the other table, where it skips files.
   */
  private static Column boundsOf(List<TableFiles> tables) {
    List<Skipping> files =
        tables.stream().flatMap(table -> table.files().stream()).map(Skipping::new).toList();
    return Stream.of(tables.get(0).schema().fields())
        .filter(
            field ->
                field.dataType() instanceof IntegerType || field.dataType() instanceof LongType)
        .limit(MOST_BOUNDED_COLUMNS)
        .flatMap(field -> boundsOf(files, field.name()).stream())
        .reduce(Column::and)
        .orElse(functions.lit(true));
  }

  private static Optional<Column> boundsOf(List<Skipping> files, String column) {
    List<Range<Long>> ranges =
        files.stream().flatMap(file -> file.wholeNumbers(column).stream()).toList();
    return ranges.stream()
        .reduce(Range::span)
        .filter(all -> ranges.size() == files.size())
        .map(all -> SqlTypes.column(column).between(all.lowerEndpoint(), all.upperEndpoint()));
  }
}
