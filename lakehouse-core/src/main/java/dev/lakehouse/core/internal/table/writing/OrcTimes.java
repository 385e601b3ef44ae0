package dev.lakehouse.core.internal.table.writing;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampType;

/**
 * Refuses the dates and times that ORC would change in silence. Its calendar has no year 0 and
 * lacks ten days of October 1582, and it reads the last second of 1969 as the first of 1970.
 */
public final class OrcTimes {
  private static final long FIRST_DAY = LocalDate.of(1, 1, 1).toEpochDay();
  private static final long FIRST_LOST_DAY = LocalDate.of(1582, 10, 5).toEpochDay();
  private static final long LAST_LOST_DAY = LocalDate.of(1582, 10, 14).toEpochDay();
  private static final long FIRST_LOST_MICROSECOND = -999_000;

  private final StructType columns;
  private final int[] timed;

  public OrcTimes(StructType columns) {
    this.columns = columns;
    timed =
        IntStream.range(0, columns.size())
            .filter(
                i ->
                    columns
                        .fields()[i]
                        .dataType()
                        .existsRecursively(
                            type -> type instanceof DateType || type instanceof TimestampType))
            .toArray();
  }

  public void check(InternalRow row) {
    for (int i : timed) {
      check(columns.fields()[i].name(), columns.fields()[i].dataType(), row, i);
    }
  }

  private static void check(String column, DataType type, SpecializedGetters values, int index) {
    if (values.isNullAt(index)) {
      return;
    }
    if (type instanceof DateType && isLost(values.getInt(index))) {
      throw refusal(column, LocalDate.ofEpochDay(values.getInt(index)));
    } else if (type instanceof TimestampType) {
      long micros = values.getLong(index);
      if ((micros >= FIRST_LOST_MICROSECOND && micros < 0)
          || isLost(Math.floorDiv(micros, TimeUnit.DAYS.toMicros(1)))) {
        throw refusal(column, Instant.EPOCH.plus(micros, ChronoUnit.MICROS));
      }
    } else if (type instanceof ArrayType array) {
      checkAll(column, array.elementType(), values.getArray(index));
    } else if (type instanceof MapType map) {
      MapData entries = values.getMap(index);
      checkAll(column, map.keyType(), entries.keyArray());
      checkAll(column, map.valueType(), entries.valueArray());
    } else if (type instanceof StructType struct) {
      InternalRow fields = values.getStruct(index, struct.size());
      for (int i = 0; i < struct.size(); i++) {
        check(column, struct.fields()[i].dataType(), fields, i);
      }
    }
  }

  private static void checkAll(String column, DataType type, ArrayData values) {
    for (int i = 0; i < values.numElements(); i++) {
      check(column, type, values, i);
    }
  }

  private static boolean isLost(long day) {
    return day < FIRST_DAY || (day >= FIRST_LOST_DAY && day <= LAST_LOST_DAY);
  }

  private static LakehouseException refusal(String column, Object value) {
    return LakehouseException.failed(
        "ORC would change the value "
            + value
            + " of column "
            + Words.quote(column)
            + ". Use another format.");
  }
}
