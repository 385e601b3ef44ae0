package dev.lakehouse.core.internal.table.layout;

import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Numbers rows along a curve that keeps them close in several columns at once. Delta's own needs
 * its session extension. A value counts by its rank in a sample, so that skew and type do not
 * matter.
 */
final class ZOrder implements UDF1<Row, Long> {
  private static final long serialVersionUID = 1L;
  private static final int BITS = 15;
  private static final int SAMPLE = 8192;
  private static final int LONGEST_TEXT = 100;

  /** For each column, its sampled values in order. */
  private final Object[][] samples;

  private ZOrder(Object[][] samples) {
    this.samples = samples;
  }

  /** Takes one job over {@code rows}, for the sample. */
  static Column of(Dataset<Row> rows, List<String> columns) {
    Column[] keys = columns.stream().map(name -> key(rows.schema(), name)).toArray(Column[]::new);
    List<Row> sample = rows.select(keys).orderBy(functions.rand(1)).takeAsList(SAMPLE);
    Object[][] samples =
        IntStream.range(0, keys.length)
            .mapToObj(
                i ->
                    sample.stream()
                        .map(row -> row.get(i))
                        .filter(Objects::nonNull)
                        .sorted()
                        .toArray())
            .toArray(Object[][]::new);
    return functions.udf(new ZOrder(samples), DataTypes.LongType).apply(functions.struct(keys));
  }

  @Override
  public Long call(Row row) {
    long position = 0;
    for (int column = 0; column < samples.length; column++) {
      long rank = row.isNullAt(column) ? 0 : rank(samples[column], row.get(column));
      for (int bit = 0; bit < BITS; bit++) {
        position |= ((rank >> bit) & 1) << (bit * samples.length + samples.length - 1 - column);
      }
    }
    return position;
  }

  /** Dates and times go as numbers: their Java class depends on the thread's active session. */
  private static Column key(StructType schema, String name) {
    DataType type = schema.fields()[SqlTypes.indexOf(schema, name).orElseThrow()].dataType();
    Column value = SqlTypes.column(name);
    if (type.equals(DataTypes.DateType)) {
      return functions.unix_date(value);
    }
    if (type.equals(DataTypes.TimestampType)) {
      return functions.unix_micros(value);
    }
    return type.equals(DataTypes.StringType) ? functions.substring(value, 1, LONGEST_TEXT) : value;
  }

  private static long rank(Object[] sample, Object value) {
    int found = Arrays.binarySearch(sample, value);
    return ((long) (found < 0 ? -found - 1 : found) << BITS) / (sample.length + 1);
  }
}
