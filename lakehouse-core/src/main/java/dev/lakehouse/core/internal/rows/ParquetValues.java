package dev.lakehouse.core.internal.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
import dev.lakehouse.core.text.Cells;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UUIDLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * Decodes Parquet's values by their logical types, as lists and maps of simple values. Input files
 * and tables are both read through it.
 *
 * @param simple has the last word on each simple value. It gets text as bytes, and every whole
 *     number of up to 64 bits as a long
 */
public record ParquetValues(
    WrittenCalendar calendar, BiFunction<PrimitiveType, Object, Object> simple) {
  private static final long JULIAN_DAY_OF_1970 = 2_440_588;
  private static final long SECONDS_OF_A_DAY = 86_400;
  private static final long MICROS_OF_A_DAY = 86_400_000_000L;

  /** Gives the values of a lake's tables as {@link Rows} has them. */
  public static final ParquetValues OF_TABLES =
      new ParquetValues(new WrittenCalendar(false, false, "UTC"), ParquetValues::cell);

  public static RecordReader<Group> records(
      PageReadStore pages, MessageType wanted, MessageType all) {
    return new ColumnIOFactory()
        .getColumnIO(wanted, all)
        .getRecordReader(pages, new GroupRecordConverter(wanted));
  }

  public @Nullable Object field(Group group, int field) {
    int count = group.getFieldRepetitionCount(field);
    if (group.getType().getType(field).isRepetition(Type.Repetition.REPEATED)) {
      return IntStream.range(0, count).mapToObj(i -> value(group, field, i)).toList();
    }
    return count == 0 ? null : value(group, field, 0);
  }

  /** Reads the next value of a page. */
  public Object next(ValuesReader page, PrimitiveType type) {
    return decode(
        switch (type.getPrimitiveTypeName()) {
          case BOOLEAN -> page.readBoolean();
          case FLOAT -> page.readFloat();
          case DOUBLE -> page.readDouble();
          case INT32 -> page.readInteger();
          case INT64 -> page.readLong();
          case INT96, BINARY, FIXED_LEN_BYTE_ARRAY -> page.readBytes();
        },
        type);
  }

  /** Decodes a number, a truth value or a {@link Binary}, as pages and statistics hold them. */
  public Object decode(Object stored, PrimitiveType type) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    return simple.apply(
        type,
        switch (type.getPrimitiveTypeName()) {
          case BOOLEAN, FLOAT, DOUBLE -> stored;
          case INT32 ->
              whole(
                  isUnsigned(logical) ? Integer.toUnsignedLong((int) stored) : (int) stored,
                  logical);
          case INT64 -> whole((long) stored, logical);
          case INT96 -> int96((Binary) stored);
          case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(((Binary) stored).getBytes(), logical);
        });
  }

  private Object value(Group group, int field, int index) {
    Type type = group.getType().getType(field);
    if (!type.isPrimitive()) {
      return nested(group.getGroup(field, index), type.getLogicalTypeAnnotation());
    }
    return decode(
        switch (type.asPrimitiveType().getPrimitiveTypeName()) {
          case BOOLEAN -> group.getBoolean(field, index);
          case FLOAT -> group.getFloat(field, index);
          case DOUBLE -> group.getDouble(field, index);
          case INT32 -> group.getInteger(field, index);
          case INT64 -> group.getLong(field, index);
          case INT96 -> group.getInt96(field, index);
          case BINARY, FIXED_LEN_BYTE_ARRAY -> group.getBinary(field, index);
        },
        type.asPrimitiveType());
  }

  private Object nested(Group group, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof ListLogicalTypeAnnotation) {
      boolean isWrapped = wrapsElement(group.getType().getType(0));
      return IntStream.range(0, group.getFieldRepetitionCount(0))
          .mapToObj(i -> isWrapped ? field(group.getGroup(0, i), 0) : value(group, 0, i))
          .toList();
    }
    Map<String, @Nullable Object> entries = new LinkedHashMap<>();
    if (logical instanceof MapLogicalTypeAnnotation) {
      // A map's only field repeats a group of key and value.
      for (int i = 0; i < group.getFieldRepetitionCount(0); i++) {
        Group entry = group.getGroup(0, i);
        entries.put(Cells.key(field(entry, 0)), field(entry, entry.getType().getFieldCount() - 1));
      }
    } else {
      for (int i = 0; i < group.getType().getFieldCount(); i++) {
        entries.put(group.getType().getFieldName(i), field(group, i));
      }
    }
    return entries;
  }

  private static Object cell(PrimitiveType type, Object value) {
    if (value instanceof Long whole
        && type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.INT32) {
      return switch (type.getLogicalTypeAnnotation() instanceof IntLogicalTypeAnnotation small
          ? small.getBitWidth()
          : Integer.SIZE) {
        case Byte.SIZE -> (Object) whole.byteValue();
        case Short.SIZE -> (Object) whole.shortValue();
        default -> (Object) whole.intValue();
      };
    }
    return isText(type.getLogicalTypeAnnotation()) ? new String((byte[]) value, UTF_8) : value;
  }

  private Object int96(Binary bytes) {
    ByteBuffer time = ByteBuffer.wrap(bytes.getBytesUnsafe()).order(ByteOrder.LITTLE_ENDIAN);
    long nanos = time.getLong();
    long days = time.getInt() - JULIAN_DAY_OF_1970;
    // Spark's count of microseconds overflows after the year 287564, and does so again to come
    // back.
    Instant instant =
        days < -JULIAN_DAY_OF_1970
            ? Instant.EPOCH
                .plus(days * MICROS_OF_A_DAY + nanos / 1000, ChronoUnit.MICROS)
                .plusNanos(nanos % 1000)
            : Instant.ofEpochSecond(days * SECONDS_OF_A_DAY, nanos);
    return calendar.instant(instant, /* isInt96= */ true);
  }

  /** Older writers repeat a list's element itself, and newer ones a group around it. */
  public static boolean wrapsElement(Type repeated) {
    return repeated instanceof GroupType wrapper
        && wrapper.getFieldCount() == 1
        && !wrapper.getName().equals("array")
        && !wrapper.getName().endsWith("_tuple");
  }

  public static boolean isText(@Nullable LogicalTypeAnnotation logical) {
    return logical instanceof LogicalTypeAnnotation.StringLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.EnumLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.JsonLogicalTypeAnnotation;
  }

  private Object whole(long value, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return BigDecimal.valueOf(value, decimal.getScale());
    }
    if (logical instanceof DateLogicalTypeAnnotation) {
      return calendar.date((int) value);
    }
    if (logical instanceof TimeLogicalTypeAnnotation time) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(
          LocalTime.MIDNIGHT.plus(value, unit(time.getUnit())));
    }
    if (logical instanceof TimestampLogicalTypeAnnotation timestamp) {
      Instant instant = Instant.EPOCH.plus(value, unit(timestamp.getUnit()));
      return timestamp.isAdjustedToUTC()
          ? calendar.instant(instant, /* isInt96= */ false)
          : LocalDateTime.ofInstant(instant, ZoneOffset.UTC);
    }
    return value < 0 && isUnsigned(logical)
        ? new BigDecimal(Long.toUnsignedString(value))
        : (Object) value;
  }

  private static Object bytes(byte[] bytes, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return new BigDecimal(new BigInteger(bytes), decimal.getScale());
    }
    if (logical instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return half((bytes[1] & 0xff) << 8 | (bytes[0] & 0xff));
    }
    if (logical instanceof UUIDLogicalTypeAnnotation) {
      ByteBuffer halves = ByteBuffer.wrap(bytes);
      return new UUID(halves.getLong(), halves.getLong()).toString();
    }
    return bytes;
  }

  private static boolean isUnsigned(@Nullable LogicalTypeAnnotation logical) {
    return logical instanceof IntLogicalTypeAnnotation integer && !integer.isSigned();
  }

  private static ChronoUnit unit(TimeUnit unit) {
    return ChronoUnit.valueOf(unit.name());
  }

  /** A number of 16 bits: a sign, 5 of exponent and 10 of fraction. */
  private static double half(int bits) {
    int exponent = (bits >> 10) & 0x1f;
    int fraction = bits & 0x3ff;
    double size =
        switch (exponent) {
          case 0 -> Math.scalb((double) fraction, -24);
          case 0x1f -> fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
          default -> Math.scalb((double) (0x400 | fraction), exponent - 25);
        };
    return (bits & 0x8000) == 0 ? size : -size;
  }
}
