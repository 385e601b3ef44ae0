package dev.lakehouse.core.internal.table.writing;

import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the bytes of a file's rows before compression. A file of one row group is all in memory
 * until it ends, so the disk cannot tell its size.
 */
public final class RawSize {
  /** The memory that each task takes. Such a file has a third of it on the disk. */
  private static final long MOST_BYTES = 48L << 20;

  private static final int USUAL_COMPRESSION = 3;
  private static final int ONE_ROW_IN = 16;

  private final StructType columns;
  private final long limit;
  private long rows;
  private long bytes;

  public RawSize(StructType columns, long fileSize) {
    this.columns = columns;
    limit = Math.min(MOST_BYTES / USUAL_COMPRESSION, fileSize) * USUAL_COMPRESSION;
  }

  public void add(InternalRow row) {
    if (rows++ % ONE_ROW_IN == 0) {
      bytes += ONE_ROW_IN * sizeOf(row, columns);
    }
  }

  public boolean isFull() {
    return bytes >= limit && rows % ONE_ROW_IN == 0;
  }

  private static long sizeOf(@Nullable Object value, DataType type) {
    if (value instanceof InternalRow row) {
      StructField[] fields = ((StructType) type).fields();
      return IntStream.range(0, fields.length)
          .mapToLong(
              i ->
                  row.isNullAt(i)
                      ? 1
                      : sizeOf(row.get(i, fields[i].dataType()), fields[i].dataType()))
          .sum();
    }
    if (value instanceof ArrayData array) {
      return sizeOfAll(array, ((ArrayType) type).elementType());
    }
    if (value instanceof MapData map) {
      return sizeOfAll(map.keyArray(), ((MapType) type).keyType())
          + sizeOfAll(map.valueArray(), ((MapType) type).valueType());
    }
    if (value instanceof UTF8String text) {
      return (long) Integer.BYTES + text.numBytes();
    }
    return value instanceof byte[] binary ? (long) Integer.BYTES + binary.length : Long.BYTES;
  }

  private static long sizeOfAll(ArrayData array, DataType type) {
    return 1
        + IntStream.range(0, array.numElements())
            .mapToLong(i -> array.isNullAt(i) ? 1 : sizeOf(array.get(i, type), type))
            .sum();
  }
}
