package dev.lakehouse.bronze.internal.columnar;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.scan.StoredValue;
import dev.lakehouse.core.internal.rows.Cells;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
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
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.example.data.Group;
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
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Parquet's values by their logical types, with dates and times in ISO 8601. */
final class ParquetValues {
  private static final long JULIAN_DAY_OF_1970 = 2_440_588;
  private static final long SECONDS_OF_A_DAY = 86_400;
  private static final long MICROS_OF_A_DAY = 86_400_000_000L;

  private final WrittenCalendar calendar;

  ParquetValues(WrittenCalendar calendar) {
    this.calendar = calendar;
  }

  ObjectNode object(Group group) {
    ObjectNode object = JsonNodeFactory.instance.objectNode();
    for (int i = 0; i < group.getType().getFieldCount(); i++) {
      object.set(group.getType().getFieldName(i), field(group, i));
    }
    return object;
  }

  JsonNode field(Group group, int field) {
    int count = group.getFieldRepetitionCount(field);
    if (group.getType().getType(field).isRepetition(Type.Repetition.REPEATED)) {
      return JsonNodeFactory.instance
          .arrayNode()
          .addAll(IntStream.range(0, count).mapToObj(i -> value(group, field, i)).toList());
    }
    return count == 0 ? JsonNodeFactory.instance.nullNode() : value(group, field, 0);
  }

  private JsonNode value(Group group, int field, int index) {
    Type type = group.getType().getType(field);
    if (!type.isPrimitive()) {
      return nested(group.getGroup(field, index), type.getLogicalTypeAnnotation());
    }
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    return switch (type.asPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> new StoredValue(group.getBoolean(field, index));
      case FLOAT -> new StoredValue(group.getFloat(field, index));
      case DOUBLE -> new StoredValue(group.getDouble(field, index));
      case INT32 -> int32(group.getInteger(field, index), logical);
      case INT64 -> whole(group.getLong(field, index), logical);
      case INT96 -> int96(group.getInt96(field, index));
      case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(group.getBinary(field, index).getBytes(), logical);
    };
  }

  /** The next value of a page. */
  JsonNode value(ValuesReader page, PrimitiveType type) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    return switch (type.getPrimitiveTypeName()) {
      case BOOLEAN -> new StoredValue(page.readBoolean());
      case FLOAT -> new StoredValue(page.readFloat());
      case DOUBLE -> new StoredValue(page.readDouble());
      case INT32 -> int32(page.readInteger(), logical);
      case INT64 -> whole(page.readLong(), logical);
      case INT96 -> int96(page.readBytes());
      case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(page.readBytes().getBytes(), logical);
    };
  }

  private JsonNode int32(int value, @Nullable LogicalTypeAnnotation logical) {
    return whole(isUnsigned(logical) ? Integer.toUnsignedLong(value) : value, logical);
  }

  private JsonNode int96(Binary bytes) {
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
    return new StoredValue(calendar.instant(instant, /* isInt96= */ true));
  }

  private JsonNode nested(Group group, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof MapLogicalTypeAnnotation) {
      return map(group);
    }
    return logical instanceof ListLogicalTypeAnnotation ? list(group) : object(group);
  }

  /** A map's only field repeats a group of key and value. */
  private JsonNode map(Group group) {
    ObjectNode map = JsonNodeFactory.instance.objectNode();
    for (int i = 0; i < group.getFieldRepetitionCount(0); i++) {
      Group entry = group.getGroup(0, i);
      JsonNode key = field(entry, 0);
      JsonNode value = field(entry, entry.getType().getFieldCount() - 1);
      map.set(key.isTextual() ? key.textValue() : key.toString(), value);
    }
    return map;
  }

  /** Older writers repeat a list's element itself, and newer ones a group around it. */
  static boolean wrapsElement(Type repeated) {
    return repeated instanceof GroupType wrapper
        && wrapper.getFieldCount() == 1
        && !wrapper.getName().equals("array")
        && !wrapper.getName().endsWith("_tuple");
  }

  static boolean isText(@Nullable LogicalTypeAnnotation logical) {
    return logical instanceof LogicalTypeAnnotation.StringLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.EnumLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.JsonLogicalTypeAnnotation;
  }

  private JsonNode list(Group group) {
    if (!wrapsElement(group.getType().getType(0))) {
      return field(group, 0);
    }
    ArrayNode list = JsonNodeFactory.instance.arrayNode();
    for (int i = 0; i < group.getFieldRepetitionCount(0); i++) {
      list.add(field(group.getGroup(0, i), 0));
    }
    return list;
  }

  private JsonNode whole(long value, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return new StoredValue(BigDecimal.valueOf(value, decimal.getScale()));
    }
    if (logical instanceof DateLogicalTypeAnnotation) {
      return new StoredValue(calendar.date((int) value));
    }
    if (logical instanceof TimeLogicalTypeAnnotation time) {
      return Cells.json(
          DateTimeFormatter.ISO_LOCAL_TIME.format(
              LocalTime.MIDNIGHT.plus(value, unit(time.getUnit()))));
    }
    if (logical instanceof TimestampLogicalTypeAnnotation timestamp) {
      Instant instant = Instant.EPOCH.plus(value, unit(timestamp.getUnit()));
      return new StoredValue(
          timestamp.isAdjustedToUTC()
              ? calendar.instant(instant, /* isInt96= */ false)
              : LocalDateTime.ofInstant(instant, ZoneOffset.UTC));
    }
    return value < 0 && isUnsigned(logical)
        ? new StoredValue(new BigDecimal(Long.toUnsignedString(value)))
        : new StoredValue(value);
  }

  static JsonNode bytes(byte[] bytes, @Nullable LogicalTypeAnnotation logical) {
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return new StoredValue(new BigDecimal(new BigInteger(bytes), decimal.getScale()));
    }
    if (logical instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return new StoredValue(half((bytes[1] & 0xff) << 8 | (bytes[0] & 0xff)));
    }
    if (logical instanceof UUIDLogicalTypeAnnotation) {
      ByteBuffer halves = ByteBuffer.wrap(bytes);
      return Cells.json(new UUID(halves.getLong(), halves.getLong()));
    }
    return isText(logical) ? StoredValue.ofText(bytes) : new StoredValue(bytes);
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
