package dev.lakehouse.core.internal.table.committing;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.table.reading.ParquetFileRows;
import dev.lakehouse.core.text.Cells;
import io.delta.kernel.Scan;
import io.delta.kernel.data.ArrayValue;
import io.delta.kernel.data.ColumnVector;
import io.delta.kernel.data.FilteredColumnarBatch;
import io.delta.kernel.data.MapValue;
import io.delta.kernel.data.Row;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.engine.FileReadResult;
import io.delta.kernel.internal.InternalScanFileUtils;
import io.delta.kernel.internal.SnapshotImpl;
import io.delta.kernel.internal.data.DelegateRow;
import io.delta.kernel.internal.data.ScanStateRow;
import io.delta.kernel.internal.util.Utils;
import io.delta.kernel.internal.util.VectorUtils;
import io.delta.kernel.types.ArrayType;
import io.delta.kernel.types.DataType;
import io.delta.kernel.types.DecimalType;
import io.delta.kernel.types.MapType;
import io.delta.kernel.types.StringType;
import io.delta.kernel.types.StructType;
import io.delta.kernel.utils.CloseableIterator;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOConsumer;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The present version of a Delta table that another program writes. Kernel reads its rows, since it
 * may map its columns or use other features that our own tables do not.
 */
public final class ForeignTable {
  private final Path folder;
  private final Engine engine;
  private final SnapshotImpl snapshot;

  /** Throws what Kernel throws. */
  public ForeignTable(Path folder) {
    this.folder = folder;
    engine = Kernel.engineFor(folder);
    snapshot = Kernel.head(folder);
  }

  /** A table that is made anew has another. */
  public String id() {
    return snapshot.getMetadata().getId();
  }

  public long version() {
    return snapshot.getVersion();
  }

  public List<String> columns() {
    return snapshot.getSchema().fieldNames();
  }

  /** In the JSON form that Spark reads. */
  public String schema() {
    return snapshot.getMetadata().getSchemaString();
  }

  public boolean isText(String column) {
    return snapshot.getSchema().get(column).getDataType() instanceof StringType;
  }

  public boolean isNested(String column) {
    DataType type = snapshot.getSchema().get(column).getDataType();
    return type instanceof ArrayType || type instanceof MapType || type instanceof StructType;
  }

  /** Gives the reader each row, with values as {@link dev.lakehouse.core.Rows} has them. */
  public void read(IOConsumer<List<@Nullable Object>> reader) throws IOException {
    Scan scan = snapshot.getScanBuilder().build();
    Row state = scan.getScanState(engine);
    try (CloseableIterator<Row> files = Utils.intoRows(scan.getScanFiles(engine))) {
      while (files.hasNext()) {
        read(state, withNullPartitions(files.next()), reader);
      }
    }
  }

  /** The protocol writes a null partition value as empty text too, which Kernel does not read. */
  private static Row withNullPartitions(Row file) {
    Map<String, @Nullable String> values = new HashMap<>();
    InternalScanFileUtils.getPartitionValues(file)
        .forEach((column, value) -> values.put(column, Strings.emptyToNull(value)));
    Row add = file.getStruct(InternalScanFileUtils.ADD_FILE_ORDINAL);
    return new DelegateRow(
        file,
        Map.of(
            InternalScanFileUtils.ADD_FILE_ORDINAL,
            new DelegateRow(
                add,
                Map.of(
                    add.getSchema().indexOf("partitionValues"),
                    VectorUtils.stringStringMapValue(values)))));
  }

  /** Kernel takes a file's days as they are, in whichever calendar they were counted. */
  private UnaryOperator<Object> calendarOf(Row file) throws IOException {
    Path path = Addresses.resolve(folder, InternalScanFileUtils.getAddFileStatus(file).getPath());
    FileMetaData footer = ParquetFileRows.footer(path).getFileMetaData();
    WrittenCalendar calendar = WrittenCalendar.of(footer.getKeyValueMetaData()::get);
    boolean isInt96 =
        footer.getSchema().getColumns().stream()
            .anyMatch(
                column ->
                    column.getPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.INT96);
    return value ->
        value instanceof LocalDate date
            ? calendar.date((int) date.toEpochDay())
            : value instanceof Instant time ? calendar.instant(time, isInt96) : value;
  }

  private void read(Row state, Row file, IOConsumer<List<@Nullable Object>> reader)
      throws IOException {
    StructType schema = snapshot.getSchema();
    UnaryOperator<Object> ofFile = calendarOf(file);
    // A partition's value is text in the log.
    List<UnaryOperator<Object>> calendars =
        columns().stream()
            .map(
                name ->
                    snapshot.getPartitionColumnNames().stream().anyMatch(name::equalsIgnoreCase)
                        ? UnaryOperator.identity()
                        : ofFile)
            .toList();
    try (CloseableIterator<FilteredColumnarBatch> batches =
        Scan.transformPhysicalData(
            engine,
            state,
            file,
            engine
                .getParquetHandler()
                .readParquetFiles(
                    Utils.singletonCloseableIterator(InternalScanFileUtils.getAddFileStatus(file)),
                    ScanStateRow.getPhysicalDataReadSchema(state),
                    Optional.empty())
                .map(FileReadResult::getData))) {
      while (batches.hasNext()) {
        FilteredColumnarBatch batch = batches.next();
        List<ColumnVector> columns =
            IntStream.range(0, schema.length()).mapToObj(batch.getData()::getColumnVector).toList();
        ColumnVector kept = batch.getSelectionVector().orElse(null);
        for (int row = 0; row < batch.getData().getSize(); row++) {
          if (kept == null || (!kept.isNullAt(row) && kept.getBoolean(row))) {
            List<@Nullable Object> values = new ArrayList<>(columns.size());
            for (int i = 0; i < columns.size(); i++) {
              values.add(value(columns.get(i), schema.at(i).getDataType(), row, calendars.get(i)));
            }
            reader.accept(values);
          }
        }
      }
    }
  }

  /** Where columns are mapped, a vector's own type has the names that the files use. */
  private static @Nullable Object value(
      ColumnVector column, DataType type, int row, UnaryOperator<Object> calendar) {
    if (column.isNullAt(row)) {
      return null;
    }
    if (type instanceof ArrayType list) {
      ArrayValue array = column.getArray(row);
      ColumnVector elements = array.getElements();
      return IntStream.range(0, array.getSize())
          .mapToObj(i -> value(elements, list.getElementType(), i, calendar))
          .toList();
    }
    if (type instanceof DecimalType) {
      return column.getDecimal(row);
    }
    if (!(type instanceof MapType || type instanceof StructType)) {
      return calendar.apply(simple(column, row));
    }
    Map<String, @Nullable Object> entries = new LinkedHashMap<>();
    if (type instanceof StructType struct) {
      for (int i = 0; i < struct.length(); i++) {
        entries.put(
            struct.at(i).getName(),
            value(column.getChild(i), struct.at(i).getDataType(), row, calendar));
      }
    } else {
      MapValue map = column.getMap(row);
      MapType pairs = (MapType) type;
      for (int i = 0; i < map.getSize(); i++) {
        entries.put(
            Cells.text(requireNonNull(value(map.getKeys(), pairs.getKeyType(), i, calendar))),
            value(map.getValues(), pairs.getValueType(), i, calendar));
      }
    }
    return entries;
  }

  private static Object simple(ColumnVector column, int row) {
    DataType type = column.getDataType();
    return switch (type.toString()) {
      case "string", "boolean", "byte", "short", "integer", "long", "float", "double", "binary" ->
          VectorUtils.getValueAsObject(column, type, row);
      case "date" -> LocalDate.ofEpochDay(column.getInt(row));
      case "timestamp" -> Instant.EPOCH.plus(column.getLong(row), ChronoUnit.MICROS);
      case "timestamp_ntz" ->
          LocalDate.EPOCH.atStartOfDay().plus(column.getLong(row), ChronoUnit.MICROS);
      default ->
          throw new UnsupportedOperationException(
              "it has values of the type " + type + ", which cannot be read");
    };
  }
}
