package dev.lakehouse.core.internal.table.layout;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Checks a table's layout, and arranges rows for it. */
public final class Layouts {

  private static final String CURVE = "__lakehouse_curve";
  private static final int SPARKS_SEED = 42;
  private static final int MANY_PARTITIONS = 1000;
  private static final long TINY_PARTITION = 1L << 20;

  private Layouts() {}

  /**
   * Groups rows by partition and orders them. Unless the layout counts its files, the number of
   * tasks is left to Spark's adaptive execution, which makes few of them for a small table.
   */
  public static Dataset<Row> arrange(Dataset<Row> rows, TableLayout layout) {
    if (layout.clusterBy().isEmpty()) {
      return arrange(rows, layout, layout.sortBy());
    }
    return arrange(
            rows.withColumn(CURVE, ZOrder.of(rows, layout.clusterBy())), layout, List.of(CURVE))
        .drop(CURVE);
  }

  private static Dataset<Row> arrange(Dataset<Row> rows, TableLayout layout, List<String> sortBy) {
    Column[] partitions = columns(layout.partitionBy());
    Column[] order = columns(Iterables.concat(layout.partitionBy(), sortBy));
    Optional<Integer> files = layout.files();
    if (partitions.length > 0) {
      return files
          .map(count -> spread(rows, partitions, count))
          .orElseGet(() -> rows.hint("rebalance", (Object[]) partitions))
          .sortWithinPartitions(order);
    }
    if (order.length > 0) {
      return files
          .map(count -> rows.repartitionByRange(count, order).sortWithinPartitions(order))
          .orElseGet(() -> rows.sort(order));
    }
    return files
        .map(rows::repartition)
        .orElseGet(() -> layout.fileSize().isPresent() ? rows.hint("rebalance") : rows);
  }

  /** Each partition goes to at most {@code count} tasks. */
  private static Dataset<Row> spread(Dataset<Row> rows, Column[] partitions, int count) {
    if (count == 1) {
      return rows.repartition(partitions);
    }
    Column[] simple =
        columns(
            Arrays.stream(rows.schema().fields())
                .filter(field -> SqlTypes.isSimple(field.dataType()))
                .map(StructField::name)
                .toList());
    Column task =
        functions
            .hash(partitions)
            .cast(DataTypes.LongType)
            .plus(functions.pmod(functions.xxhash64(simple), functions.lit(count)));
    int tasks = Math.max(count, rows.sparkSession().sparkContext().defaultParallelism());
    return toTasks(rows, task, tasks);
  }

  /** Sends each row to the task of its number, modulo the number of tasks. */
  public static Dataset<Row> toTasks(Dataset<Row> rows, Column task, int tasks) {
    return rows.repartition(
        tasks,
        functions.get(
            functions.lit(keysOfTasks(tasks)),
            functions.pmod(task, functions.lit(tasks)).cast(DataTypes.IntegerType)));
  }

  /**
   * For each task, a number that Spark's hash sends to it. Spark 4.0 cannot be told a row's task
   * outright.
   */
  private static int[] keysOfTasks(int tasks) {
    int[] keys = new int[tasks];
    for (int key = 1, found = 0; found < tasks; key++) {
      int task = Math.floorMod(Hashing.murmur3_32_fixed(SPARKS_SEED).hashInt(key).asInt(), tasks);
      if (keys[task] == 0) {
        keys[task] = key;
        found++;
      }
    }
    return keys;
  }

  /** Whether arranging reads the rows so often that they had better be staged first. */
  public static boolean needsStagedRows(TableLayout layout) {
    return !layout.clusterBy().isEmpty();
  }

  /** A sentence if a table has thousands of tiny partitions. */
  public static Optional<String> overPartitioning(String name, TableFiles table) {
    int partitions = table.partitions().size();
    if (partitions < MANY_PARTITIONS || table.bytes() / partitions >= TINY_PARTITION) {
      return Optional.empty();
    }
    return Optional.of(
        "Table "
            + quote(name)
            + " has "
            + Words.count(partitions, "partition")
            + " of "
            + Words.bytes(table.bytes() / partitions)
            + " on average, which makes it slow to write and to read. Move "
            + Words.some(table.partitionBy())
            + " from partition_by to sort_by, or partition by something coarser.");
  }

  /**
   * A sentence if other engines would take wrong values from the names of a Delta table's folders.
   */
  public static Optional<String> longPartitions(String name, StagedTable table) {
    return Optional.of(PartitionValues.tooLong(table.files()))
        .filter(columns -> table.format() == TableFormat.DELTA && !columns.isEmpty())
        .map(
            columns ->
                "Table "
                    + quote(name)
                    + " has values of "
                    + Words.some(columns)
                    + " that are too long for a folder's name. Polars reads partition values from those names, and will fail or give null for them. Move the column from partition_by to sort_by.");
  }

  /** A sentence for each partition column whose folders readers of plain files pass over. */
  public static List<String> hiddenPartitions(Table table) {
    return table.storage().layout().partitionBy().stream()
        .filter(column -> table.storage().format() != TableFormat.DELTA && column.matches("[_.].*"))
        .map(
            column ->
                "Table "
                    + quote(table.name())
                    + " is partitioned by "
                    + quote(column)
                    + ". PyArrow and pandas pass over folders whose names start with \"_\" or \".\", and will find no rows. Rename the column, or use format: delta.")
        .toList();
  }

  /** Reports layout columns that the table lacks, or that cannot serve. */
  public static void check(
      TableLayout layout, StructType schema, String table, ConfigLocation location) {
    Set<Integer> partitions =
        checkKey(layout.partitionBy(), "partition_by", schema, table, location);
    checkKey(layout.sortBy(), "sort_by", schema, table, location);
    checkKey(layout.clusterBy(), "cluster_by", schema, table, location);
    if (!partitions.isEmpty() && partitions.size() == schema.size()) {
      location
          .at("partition_by")
          .report(
              "table "
                  + quote(table)
                  + " is partitioned by all its columns, which leaves nothing for its files. Remove one from \"partition_by\".");
    }
  }

  /** Checks the columns that {@code key}, which is below {@code location}, names. */
  public static Set<Integer> checkKey(
      List<String> names, String key, StructType schema, String table, ConfigLocation location) {
    return check(names, schema, quote(key) + " of table " + quote(table), location.at(key));
  }

  /** Checks a list of columns whose values get compared, and gives the positions of those found. */
  public static Set<Integer> check(
      List<String> names, StructType schema, String what, ConfigLocation location) {
    Set<Integer> found = new HashSet<>();
    for (String name : names) {
      OptionalInt index = SqlTypes.indexOf(schema, name);
      if (index.isEmpty()) {
        location.report(
            what
                + " names "
                + quote(name)
                + ", which is not one of its columns. "
                + Suggestions.among(name, List.of(schema.fieldNames())));
        continue;
      }
      DataType type = schema.fields()[index.getAsInt()].dataType();
      if (!found.add(index.getAsInt())) {
        location.report(what + " names " + quote(name) + " twice. Remove one.");
      } else if (!SqlTypes.isSimple(type) && !type.equals(DataTypes.NullType)) {
        location.report(
            what
                + " names "
                + quote(name)
                + ", whose type is "
                + type.simpleString()
                + ". Use a column of text, numbers, dates or truth values.");
      }
    }
    return found;
  }

  private static Column[] columns(Iterable<String> names) {
    return Streams.stream(names).map(SqlTypes::column).toArray(Column[]::new);
  }
}
