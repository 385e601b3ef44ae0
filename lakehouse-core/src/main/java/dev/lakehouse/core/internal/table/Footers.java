package dev.lakehouse.core.internal.table;

import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.rows.OrcValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.store.Addresses;
import io.delta.kernel.defaults.engine.hadoopio.HadoopFileIO;
import io.delta.kernel.defaults.internal.parquet.ParquetStatsReader;
import io.delta.kernel.expressions.Column;
import io.delta.kernel.expressions.Literal;
import io.delta.kernel.internal.types.DataTypeJsonSerDe;
import io.delta.kernel.statistics.DataFileStatistics;
import io.delta.kernel.types.DataType;
import io.delta.kernel.types.IntegerType;
import io.delta.kernel.types.LongType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.orc.ColumnStatistics;
import org.apache.orc.IntegerColumnStatistics;
import org.apache.orc.Reader;
import org.apache.orc.StringColumnStatistics;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Reads the row count and the statistics of files that have just been written. */
final class Footers {
  /** Delta's default for the number of columns with statistics. */
  private static final int MOST_STATISTICS = 32;

  private final Configuration configuration;
  private final io.delta.kernel.types.StructType schema;
  private final List<Column> columns;

  /** The columns that the layout orders by always get statistics. */
  Footers(Configuration configuration, StructType data, List<String> ordering) {
    this.configuration = configuration;
    schema = DataTypeJsonSerDe.deserializeStructType(data.json());
    columns =
        Stream.concat(
                Arrays.stream(data.fields()).limit(MOST_STATISTICS),
                ordering.stream()
                    .flatMapToInt(name -> SqlTypes.indexOf(data, name).stream())
                    .mapToObj(i -> data.fields()[i]))
            .filter(
                field ->
                    SqlTypes.isSimple(field.dataType())
                        && !RecordColumns.TRACE.contains(field.name()))
            .map(StructField::name)
            .distinct()
            .map(Column::new)
            .toList();
  }

  DataFile describe(Path path, Map<String, @Nullable String> partition) throws IOException {
    long bytes = Files.size(path);
    String name = path.getFileName().toString();
    DataFileStatistics footer =
        name.endsWith(DataFile.ORC)
            ? ofOrc(path)
            : ParquetStatsReader.readDataFileStatistics(
                new HadoopFileIO(configuration).newInputFile(Addresses.of(path), bytes),
                schema,
                columns);
    return new DataFile(
        name, bytes, footer.getNumRecords(), partition, footer.serializeAsJson(schema));
  }

  /**
   * Only whole numbers and text get bounds. ORC's own leave out NaN, and depend on the calendar.
   */
  private DataFileStatistics ofOrc(Path path) throws IOException {
    Map<Column, Literal> least = new HashMap<>();
    Map<Column, Literal> most = new HashMap<>();
    Map<Column, Long> nulls = new HashMap<>();
    try (Reader reader = OrcValues.open(path)) {
      ColumnStatistics[] all = reader.getStatistics();
      for (Column column : columns) {
        int index = schema.indexOf(column.getNames()[0]);
        ColumnStatistics found = all[reader.getSchema().getChildren().get(index).getId()];
        nulls.put(column, reader.getNumberOfRows() - found.getNumberOfValues());
        if (found.getNumberOfValues() == 0) {
          continue;
        }
        DataType type = schema.at(index).getDataType();
        if (found instanceof StringColumnStatistics text) {
          least.put(column, Literal.ofString(text.getLowerBound()));
          most.put(column, Literal.ofString(text.getUpperBound()));
        } else if (found instanceof IntegerColumnStatistics whole
            && (type instanceof LongType || type instanceof IntegerType)) {
          LongFunction<Literal> literal =
              type instanceof LongType ? Literal::ofLong : value -> Literal.ofInt((int) value);
          least.put(column, literal.apply(whole.getMinimum()));
          most.put(column, literal.apply(whole.getMaximum()));
        }
      }
      return new DataFileStatistics(reader.getNumberOfRows(), least, most, nulls, Optional.empty());
    }
  }
}
