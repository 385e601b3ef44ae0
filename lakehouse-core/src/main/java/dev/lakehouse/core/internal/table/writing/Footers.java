package dev.lakehouse.core.internal.table.writing;

import com.google.common.base.Utf8;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.rows.OrcReader;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.FileStatistics;
import dev.lakehouse.core.internal.table.reading.ParquetFileRows;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.orc.ColumnStatistics;
import org.apache.orc.IntegerColumnStatistics;
import org.apache.orc.Reader;
import org.apache.orc.StringColumnStatistics;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Reads the row count and the statistics of a table's files. */
public final class Footers implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Delta's default for the number of columns with statistics. */
  private static final int MOST_STATISTICS = 32;

  /** Columns and the fields of structs, each by the names that lead to it. */
  private final Map<List<String>, DataType> columns = new LinkedHashMap<>();

  /** The columns that the layout orders by always get statistics. */
  public Footers(StructType data, TableLayout layout) {
    for (StructField field : data.fields()) {
      boolean orders =
          Stream.concat(layout.sortBy().stream(), layout.clusterBy().stream())
              .anyMatch(field.name()::equalsIgnoreCase);
      if ((orders || columns.size() < MOST_STATISTICS)
          && !RecordColumns.TRACE.contains(field.name())) {
        addLeaves(List.of(field.name()), field.dataType());
      }
    }
  }

  /** Finds the bounds of a text column for which a Parquet footer has none. */
  public interface TextScan {
    void bound(Path file, List<String> column, FileStatistics statistics) throws IOException;
  }

  public DataFile describe(Path path, Map<String, @Nullable String> partition) throws IOException {
    return describe(path, partition, (file, column, statistics) -> statistics.unbounded());
  }

  public DataFile describe(Path path, Map<String, @Nullable String> partition, TextScan scan)
      throws IOException {
    return path.getFileName().toString().endsWith(DataFile.ORC)
        ? ofOrc(path, partition)
        : ofParquet(path, partition, scan);
  }

  private void addLeaves(List<String> path, DataType type) {
    if (type instanceof StructType struct) {
      for (StructField field : struct.fields()) {
        addLeaves(Stream.concat(path.stream(), Stream.of(field.name())).toList(), field.dataType());
      }
    } else if (SqlTypes.isSimple(type)) {
      columns.put(path, type);
    }
  }

  private DataFile ofParquet(Path path, Map<String, @Nullable String> partition, TextScan scan)
      throws IOException {
    List<BlockMetaData> groups = ParquetFileRows.footer(path).getBlocks();
    long rows = groups.stream().mapToLong(BlockMetaData::getRowCount).sum();
    ListMultimap<List<String>, ColumnChunkMetaData> chunks = LinkedListMultimap.create();
    groups.forEach(
        group -> group.getColumns().forEach(chunk -> chunks.put(chunk.getPath().toList(), chunk)));
    FileStatistics statistics = new FileStatistics(rows);
    for (Map.Entry<List<String>, DataType> column : columns.entrySet()) {
      List<ColumnChunkMetaData> parts = chunks.get(column.getKey());
      boolean isText = column.getValue().equals(DataTypes.StringType);
      if (isText && column.getKey().size() == 1 && !parts.stream().allMatch(Footers::isBounded)) {
        scan.bound(path, column.getKey(), statistics);
      } else if (!parts.isEmpty()) {
        merge(parts, column.getKey(), statistics);
      }
    }
    return new DataFile(
        path.getFileName().toString(), Files.size(path), rows, partition, statistics.json());
  }

  private static boolean isBounded(ColumnChunkMetaData chunk) {
    Statistics<?> found = chunk.getStatistics();
    return found != null
        && (found.hasNonNullValue() || found.getNumNulls() == chunk.getValueCount());
  }

  /** Parquet gives no bounds for a column with NaN. */
  private static void merge(
      List<ColumnChunkMetaData> parts, List<String> column, FileStatistics statistics) {
    if (parts.stream()
        .allMatch(part -> part.getStatistics() != null && part.getStatistics().isNumNullsSet())) {
      statistics.nulls(
          column, parts.stream().mapToLong(part -> part.getStatistics().getNumNulls()).sum());
    }
    if (!parts.stream().allMatch(Footers::isBounded)) {
      statistics.unbounded();
      return;
    }
    Statistics<?> all = parts.get(0).getStatistics().copy();
    parts.forEach(part -> all.mergeStatistics(part.getStatistics()));
    if (!all.hasNonNullValue()) {
      return;
    }
    Object min = ParquetValues.OF_TABLES.decode(all.genericGetMin(), all.type());
    Object max = ParquetValues.OF_TABLES.decode(all.genericGetMax(), all.type());
    // Bytes that are not UTF-8 lose their order when they are decoded.
    if (min instanceof String
        && !(Utf8.isWellFormed(all.getMinBytes()) && Utf8.isWellFormed(all.getMaxBytes()))) {
      statistics.unbounded();
    } else {
      statistics.bounds(column, min, max);
    }
  }

  /**
   * Only whole numbers and text get bounds. ORC's own leave out NaN, and depend on the calendar. No
   * other engine sees these.
   */
  private DataFile ofOrc(Path path, Map<String, @Nullable String> partition) throws IOException {
    try (Reader reader = OrcReader.open(path)) {
      long rows = reader.getNumberOfRows();
      FileStatistics statistics = new FileStatistics(rows);
      ColumnStatistics[] all = reader.getStatistics();
      for (List<String> column : Sets.filter(columns.keySet(), names -> names.size() == 1)) {
        int index = reader.getSchema().getFieldNames().indexOf(column.get(0));
        ColumnStatistics found = all[reader.getSchema().getChildren().get(index).getId()];
        statistics.nulls(column, rows - found.getNumberOfValues());
        if (found.getNumberOfValues() == 0) {
          continue;
        }
        if (found instanceof StringColumnStatistics text) {
          statistics.bounds(column, text.getLowerBound(), text.getUpperBound());
        } else if (found instanceof IntegerColumnStatistics whole
            && columns.get(column) instanceof IntegralType) {
          statistics.bounds(column, whole.getMinimum(), whole.getMaximum());
        }
      }
      return new DataFile(
          path.getFileName().toString(), Files.size(path), rows, partition, statistics.json());
    }
  }
}
