package dev.lakehouse.silver.internal.values;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Compares values in the form that Spark's rows hold them, as Spark's SQL does. */
public final class Comparisons {
  private Comparisons() {}

  /** For two values of one simple type. */
  @SuppressWarnings("unchecked")
  public static int compare(Object left, Object right) {
    if (left instanceof UTF8String text) {
      return text.binaryCompare((UTF8String) right);
    }
    if (left instanceof Double || left instanceof Float) {
      // Adding zero makes -0.0 equal to 0.0.
      return Double.compare(
          ((Number) left).doubleValue() + 0.0, ((Number) right).doubleValue() + 0.0);
    }
    return ((Comparable<Object>) left).compareTo(right);
  }

  /** For any type. Null equals null, and the order of a map's entries does not count. */
  public static boolean same(@Nullable Object left, @Nullable Object right, DataType type) {
    if (left == null || right == null) {
      return left == null && right == null;
    }
    return left instanceof Comparable<?>
        ? compare(left, right) == 0
        : Objects.equals(plain(left, type), plain(right, type));
  }

  /** The usual types are read directly: {@code get} looks up Spark's settings for each value. */
  public static @Nullable Object field(InternalRow row, int index, DataType type) {
    if (row.isNullAt(index)) {
      return null;
    }
    if (type instanceof LongType || type instanceof TimestampType) {
      return row.getLong(index);
    }
    if (type instanceof IntegerType || type instanceof DateType) {
      return row.getInt(index);
    }
    if (type instanceof StringType) {
      return row.getUTF8String(index);
    }
    if (type instanceof DoubleType) {
      return row.getDouble(index);
    }
    return type instanceof DecimalType decimal
        ? row.getDecimal(index, decimal.precision(), decimal.scale())
        : row.get(index, type);
  }

  /** Returns a value that equals those which SQL takes for the same. */
  private static @Nullable Object plain(@Nullable Object value, DataType type) {
    if (value instanceof InternalRow row && type instanceof StructType struct) {
      DataType[] types =
          Arrays.stream(struct.fields()).map(StructField::dataType).toArray(DataType[]::new);
      return IntStream.range(0, types.length)
          .mapToObj(i -> plain(field(row, i, types[i]), types[i]))
          .toList();
    }
    if (value instanceof ArrayData items && type instanceof ArrayType array) {
      return IntStream.range(0, items.numElements())
          .mapToObj(i -> element(items, i, array.elementType()))
          .toList();
    }
    if (value instanceof MapData entries && type instanceof MapType map) {
      Map<@Nullable Object, @Nullable Object> plain = new HashMap<>();
      for (int i = 0; i < entries.numElements(); i++) {
        plain.put(
            element(entries.keyArray(), i, map.keyType()),
            element(entries.valueArray(), i, map.valueType()));
      }
      return plain;
    }
    if (value instanceof Double || value instanceof Float) {
      return ((Number) value).doubleValue() + 0.0;
    }
    return value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
  }

  private static @Nullable Object element(ArrayData items, int index, DataType type) {
    return items.isNullAt(index) ? null : plain(items.get(index, type), type);
  }
}
