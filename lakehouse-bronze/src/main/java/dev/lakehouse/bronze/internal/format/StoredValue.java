package dev.lakehouse.bronze.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.node.JsonNodeType;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.databind.node.ValueNode;
import com.google.common.base.Utf8;
import com.google.common.collect.Iterators;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.ByteType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.ShortType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A number, a truth value, a time or some bytes in a row of Parquet, ORC or Avro. It is spelled
 * only for a reader that cannot take it as it is.
 */
public final class StoredValue extends ValueNode {
  private static final long serialVersionUID = 1L;

  // The years 1 to 9999. The contract refuses the text of any other time, and says why.
  private static final long FIRST_DAY = LocalDate.of(1, 1, 1).toEpochDay();
  private static final long LAST_DAY = LocalDate.of(9999, 12, 31).toEpochDay();
  private static final long SECONDS_OF_A_DAY = 86_400;

  private final Object value;
  private final @Nullable ZoneId zone;

  /** Every whole number of up to 64 bits is a {@code Long}. */
  public StoredValue(Object value) {
    this(value, null);
  }

  /**
   * With a {@code zone}, the value is an instant that is stored as the time on that zone's clock.
   */
  public StoredValue(Object value, @Nullable ZoneId zone) {
    this.value = value;
    this.zone = zone;
  }

  /** Text that is not UTF-8 is given in Base64. */
  public static JsonNode ofText(byte[] bytes) {
    return Utf8.isWellFormed(bytes) ? new Text(bytes) : Cells.json(bytes);
  }

  /** Text that keeps its bytes, so that they need not be encoded again. */
  private static final class Text extends TextNode {
    private static final long serialVersionUID = 1L;
    private final UTF8String bytes;

    Text(byte[] bytes) {
      super(new String(bytes, UTF_8));
      this.bytes = UTF8String.fromBytes(bytes);
    }
  }

  /** Whether it may be text: old writers do not tell that from bytes. */
  public boolean isBytes() {
    return value instanceof byte[];
  }

  /** Returns a tree in Spark's form, or null unless the type holds all of it as it is. */
  static @Nullable Object as(JsonNode tree, DataType type) {
    if (tree instanceof StoredValue stored) {
      return stored.as(type);
    }
    if (tree instanceof Text text) {
      return type instanceof StringType ? text.bytes : null;
    }
    // Commands that search records take nested bytes in Base64.
    if (tree.isEmpty() || SqlTypes.holdsBytes(type)) {
      return null;
    }
    if (tree.isArray() && type instanceof ArrayType array) {
      return parts(tree, i -> array.elementType(), SparkValues::array);
    }
    if (tree.isObject() && type instanceof MapType map && map.keyType() instanceof StringType) {
      return parts(
          tree,
          i -> map.valueType(),
          values ->
              SparkValues.map(
                  Streams.stream(tree.fieldNames()).map(UTF8String::fromString).toArray(), values));
    }
    return type instanceof StructType struct
            && Iterators.elementsEqual(tree.fieldNames(), Iterators.forArray(struct.fieldNames()))
        ? parts(tree, i -> struct.fields()[i].dataType(), SparkValues::row)
        : null;
  }

  private static @Nullable Object parts(
      JsonNode tree, IntFunction<DataType> types, Function<Object[], Object> whole) {
    Object[] values = new Object[tree.size()];
    int i = 0;
    for (JsonNode part : tree) {
      if (!part.isNull()) {
        Object value = as(part, types.apply(i));
        if (value == null) {
          return null;
        }
        values[i] = value;
      }
      i++;
    }
    return whole.apply(values);
  }

  private @Nullable Object as(DataType type) {
    if (value instanceof Long whole) {
      return whole(whole, type);
    }
    if (value instanceof BigDecimal number) {
      return type instanceof DecimalType decimal ? decimal(number, decimal) : null;
    }
    if (value instanceof Instant time) {
      return type instanceof TimestampType ? micros(time) : null;
    }
    if (value instanceof LocalDateTime time && zone != null && type instanceof TimestampType) {
      // The contract warns of the hour that comes twice.
      List<ZoneOffset> offsets = zone.getRules().getValidOffsets(time);
      return offsets.size() == 1 ? micros(time.toInstant(offsets.get(0))) : null;
    }
    if (value instanceof LocalDateTime time) {
      return type instanceof TimestampNTZType || type instanceof TimestampType
          ? micros(time.toInstant(ZoneOffset.UTC))
          : null;
    }
    if (value instanceof LocalDate date) {
      long day = date.toEpochDay();
      return type instanceof DateType && isUsual(day) ? Integer.valueOf((int) day) : null;
    }
    boolean fits =
        (value instanceof Double && type instanceof DoubleType)
            || (value instanceof Float && type instanceof FloatType)
            || (value instanceof Boolean && type instanceof BooleanType)
            || (value instanceof byte[] && type instanceof BinaryType);
    return fits ? value : null;
  }

  /**
   * Returns a tree as a column of this type must read it: with bytes in Base64 even if they could
   * be text, and with the zone after the time on a clock.
   */
  static JsonNode spelledFor(DataType type, JsonNode tree) {
    if (!(tree instanceof StoredValue stored)) {
      return TreeValues.withParts(tree, (key, part) -> spelledFor(type, part));
    }
    if (stored.zone != null && type.existsRecursively(TimestampType.class::isInstance)) {
      return TextNode.valueOf(stored.asText() + "[" + stored.zone + "]");
    }
    return stored.isBytes() && SqlTypes.holdsBytes(type) ? Cells.json(stored.value) : tree;
  }

  @Override
  public String asText() {
    return value instanceof byte[] bytes ? textOf(bytes) : Cells.exactText(value);
  }

  @Override
  public @Nullable String textValue() {
    return isTextual() ? asText() : null;
  }

  @Override
  public JsonNodeType getNodeType() {
    return value instanceof Number || value instanceof Boolean
        ? JsonNodeType.POJO
        : JsonNodeType.STRING;
  }

  @Override
  public JsonToken asToken() {
    return isTextual() ? JsonToken.VALUE_STRING : JsonToken.VALUE_EMBEDDED_OBJECT;
  }

  @Override
  public void serialize(JsonGenerator json, SerializerProvider provider) throws IOException {
    if (isTextual()) {
      json.writeString(asText());
    } else {
      json.writeRawValue(asText());
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof StoredValue stored && Objects.deepEquals(value, stored.value);
  }

  @Override
  public int hashCode() {
    return asText().hashCode();
  }

  private static String textOf(byte[] bytes) {
    return Utf8.isWellFormed(bytes) ? new String(bytes, UTF_8) : Cells.text(bytes);
  }

  private static @Nullable Object whole(long whole, DataType type) {
    if (type instanceof LongType) {
      return whole;
    }
    if (type instanceof IntegerType && whole == (int) whole) {
      return (int) whole;
    }
    if (type instanceof ShortType && whole == (short) whole) {
      return (short) whole;
    }
    return type instanceof ByteType && whole == (byte) whole ? Byte.valueOf((byte) whole) : null;
  }

  private static @Nullable Decimal decimal(BigDecimal number, DecimalType type) {
    if (number.scale() != type.scale() || number.precision() > type.precision()) {
      return null;
    }
    return type.precision() <= Decimal.MAX_LONG_DIGITS()
        ? Decimal.apply(
            number.scaleByPowerOfTen(type.scale()).longValue(), type.precision(), type.scale())
        : Decimal.apply(number, type.precision(), type.scale());
  }

  private static @Nullable Long micros(Instant time) {
    return isUsual(Math.floorDiv(time.getEpochSecond(), SECONDS_OF_A_DAY))
            && time.getNano() % 1000 == 0
        ? Long.valueOf(time.getEpochSecond() * 1_000_000 + time.get(ChronoField.MICRO_OF_SECOND))
        : null;
  }

  private static boolean isUsual(long day) {
    return day >= FIRST_DAY && day <= LAST_DAY;
  }
}
