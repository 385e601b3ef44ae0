package dev.lakehouse.gold.internal.export;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.parallel.ClusterWorkers;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.Export;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.SqlSettings;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.text.Lines;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** A table's rows as CSV or JSON lines, in an order that depends on nothing but their values. */
public record ExportText(SparkSession spark, Table table, TableFiles files, Export.Format format) {
  public void writeTo(Path file) throws IOException {
    Rows ordered =
        table.keepsItsOwnOrder()
            ? TableRows.all(files)
            : inSession(rows -> new SparkRows(rows.sort(order(rows))));
    write(ordered, format, file);
  }

  /** One task writes a new file in {@code folder}, so that no row comes to the driver. */
  public Path writeOnAnExecutor(Path folder) throws IOException {
    // A task must not capture this record, which cannot be serialized.
    PortablePath target = new PortablePath(folder);
    Export.Format kind = format;
    // Spark plans no task at all for a table without rows.
    if (table.keepsItsOwnOrder() || files.rows() == 0) {
      PortablePath home = new PortablePath(files.folder());
      String schema = files.schemaJson();
      List<String> partitionBy = List.copyOf(files.partitionBy());
      Workers.Work<List<DataFile>, String> work =
          (all, progress) ->
              writeNew(
                  TableRows.all(new TableFiles(home.path(), schema, partitionBy, all)),
                  kind,
                  target);
      Workers executors = new ClusterWorkers(() -> spark);
      return folder.resolve(
          executors.map(List.of(List.copyOf(files.files())), work, bytes -> {}).get(0));
    }
    List<String> columns = List.of(files.schema().fieldNames());
    JavaRDD<Row> sorted =
        inSession(rows -> rows.repartition(1).sortWithinPartitions(order(rows)).javaRDD());
    return folder.resolve(
        sorted
            .mapPartitions(
                all -> List.of(writeNew(new SparkRows(columns, all), kind, target)).iterator())
            .collect()
            .get(0));
  }

  /**
   * Spark chooses the classes of dates and times by the thread's active session, which is the
   * caller's. Those of {@code java.sql} would be written in the JVM's time zone.
   */
  private <T> T inSession(Function<Dataset<Row>, T> reading) {
    return SqlSettings.during(spark, () -> reading.apply(SparkTable.read(spark, files)));
  }

  private static String writeNew(Rows rows, Export.Format format, PortablePath folder)
      throws IOException {
    Path file = folder.path().resolve("_export-" + UUID.randomUUID());
    write(rows, format, file);
    return file.getFileName().toString();
  }

  private static void write(Rows rows, Export.Format format, Path file) throws IOException {
    try (rows;
        Writer out = Files.newBufferedWriter(file)) {
      boolean csv = format == Export.Format.CSV;
      Function<List<@Nullable Object>, String> line = csv ? Lines::csv : Lines.json(rows.columns());
      String lineEnd = csv ? "\r\n" : "\n";
      if (csv) {
        out.append(Lines.csv(rows.columns())).append(lineEnd);
      }
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        out.append(line.apply(row)).append(lineEnd);
      }
    }
  }

  private Column[] order(Dataset<Row> rows) {
    Storage storage = table.storage();
    // After a rollback the table may be from before a layout's column existed.
    Stream<Column> layout =
        Stream.concat(storage.layout().partitionBy().stream(), storage.layout().sortBy().stream())
            .filter(name -> SqlTypes.indexOf(rows.schema(), name).isPresent())
            .map(SqlTypes::column);
    Stream<Column> rest = Arrays.stream(rows.schema().fields()).map(ExportText::sortKey);
    return Stream.concat(layout, rest).toArray(Column[]::new);
  }

  /** Maps have no order. Spark's JSON has the address of a binary key, and not its bytes. */
  private static Column sortKey(StructField field) {
    Column column = SqlTypes.column(field.name());
    if (SparkValues.isOrderable(field.dataType())) {
      return column;
    }
    return field.dataType().existsRecursively(part -> part instanceof BinaryType)
        ? column.cast(DataTypes.StringType)
        : functions.to_json(column);
  }
}
