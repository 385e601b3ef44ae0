package dev.lakehouse.bronze.internal.read;

import dev.lakehouse.core.Rows;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** A source's records as rows for printing. */
record SourceRows(List<String> columns, RecordCursor cursor) implements Rows {
  @Override
  public @Nullable List<@Nullable Object> next() {
    if (!cursor.next()) {
      return null;
    }
    InternalRow row = cursor.row();
    return IntStream.range(0, row.numFields())
        .mapToObj(i -> row.get(i, DataTypes.NullType))
        .map(value -> value instanceof UTF8String ? value.toString() : value)
        .toList();
  }

  @Override
  public void close() throws IOException {
    cursor.close();
  }
}
