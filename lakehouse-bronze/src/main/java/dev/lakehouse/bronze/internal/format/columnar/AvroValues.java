package dev.lakehouse.bronze.internal.format.columnar;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Utf8;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.StoredValue;
import dev.lakehouse.bronze.internal.format.json.ConnectTypes;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;

/**
 * Decodes Avro's values by their logical types, spelled as those of Parquet are. Avro's own reader
 * would allocate whatever a damaged length asks for, follow a recursive schema until the stack
 * ends, and load the classes that a schema names.
 */
public final class AvroValues {
  private static final WrittenCalendar GREGORIAN = WrittenCalendar.of(key -> null);

  /** Nulls and records take no bytes, so the bytes alone do not bound the values. */
  private static final long SPARE_VALUES = 100_000;

  private final BinaryDecoder decoder;
  private final WrittenCalendar calendar;

  /** A topic's values are given as Kafka Connect's JSON has them, and its text must be UTF-8. */
  private final boolean isMessage;

  private long valuesLeft;

  /** For one row or message. The decoder must read from an array. */
  AvroValues(BinaryDecoder decoder, WrittenCalendar calendar, boolean isMessage)
      throws IOException {
    this.decoder = decoder;
    this.calendar = calendar;
    this.isMessage = isMessage;
    valuesLeft = SPARE_VALUES + 4L * decoder.inputStream().available();
  }

  /** Returns a topic's key or value, if the bytes are exactly one value of the schema. */
  public static Optional<JsonNode> ofMessage(byte[] payload, Schema schema, int mostDepth) {
    BinaryDecoder decoder = DecoderFactory.get().binaryDecoder(payload, null);
    try {
      JsonNode value =
          new AvroValues(decoder, GREGORIAN, /* isMessage= */ true).read(schema, mostDepth);
      return decoder.isEnd() ? Optional.of(value) : Optional.empty();
    } catch (IOException | RuntimeException damaged) {
      return Optional.empty();
    }
  }

  ObjectNode record(Schema schema, Predicate<String> wanted, int depth) throws IOException {
    ObjectNode record = JsonNodeFactory.instance.objectNode();
    for (Schema.Field field : schema.getFields()) {
      if (wanted.test(field.name())) {
        record.set(field.name(), read(field.schema(), depth));
      } else {
        GenericDatumReader.skip(field.schema(), decoder);
      }
    }
    return record;
  }

  JsonNode read(Schema schema, int depth) throws IOException {
    checkArgument(
        depth >= 0 && --valuesLeft >= 0, "a value is nested too deeply, or has too many parts");
    JsonNode value =
        switch (schema.getType()) {
          case UNION -> read(schema.getTypes().get(decoder.readIndex()), depth);
          case RECORD -> record(schema, any -> true, depth - 1);
          case ARRAY -> array(schema.getElementType(), depth - 1);
          case MAP -> map(schema.getValueType(), depth - 1);
          case STRING -> StoredValue.ofText(text());
          case ENUM -> Cells.json(schema.getEnumSymbols().get(decoder.readEnum()));
          case BYTES -> bytes(take(decoder.readLong()), schema);
          case FIXED -> bytes(take(schema.getFixedSize()), schema);
          case INT -> whole(decoder.readInt(), schema);
          case LONG -> whole(decoder.readLong(), schema);
          case FLOAT -> new StoredValue(decoder.readFloat());
          case DOUBLE -> new StoredValue(decoder.readDouble());
          case BOOLEAN -> new StoredValue(decoder.readBoolean());
          case NULL -> Cells.json(null);
        };
    // Debezium's dates and times have no logical type, only a name.
    String name =
        isMessage && schema.getLogicalType() == null ? schema.getProp("connect.name") : null;
    return name == null || !(name.startsWith("io.debezium.") || value.isValueNode())
        ? value
        : ConnectTypes.decode(value, name, Cells.json(schema.getObjectProp("connect.parameters")));
  }

  /**
   * The type of what {@link #read} gives. A record inside itself, among the {@code outer}, is JSON.
   */
  static DeclaredType type(Schema schema, Set<String> outer) {
    String logical = Objects.toString(schema.getProp("logicalType"), "");
    return switch (schema.getType()) {
      case UNION ->
          schema.getTypes().stream()
              .filter(branch -> branch.getType() != Schema.Type.NULL)
              .map(branch -> type(branch, outer))
              .reduce(DeclaredType::and)
              .orElse(DeclaredType.TEXT);
      case RECORD -> {
        Set<String> all = Sets.union(outer, Set.of(schema.getFullName())).immutableCopy();
        yield all.size() == outer.size()
            ? DeclaredType.TEXT
            : DeclaredType.struct(
                schema.getFields(), Schema.Field::name, field -> type(field.schema(), all));
      }
      case ARRAY -> DeclaredType.array(type(schema.getElementType(), outer));
      case MAP -> DeclaredType.map(DeclaredType.TEXT, type(schema.getValueType(), outer));
      case BYTES, FIXED ->
          schema.getLogicalType() instanceof LogicalTypes.Decimal decimal
              ? DeclaredType.decimal(decimal.getPrecision(), decimal.getScale())
              : DeclaredType.of(logical.equals("uuid") ? "string" : "binary");
      case INT, LONG ->
          logical.matches("(local-)?timestamp-(millis|micros|nanos)")
              ? DeclaredType.timestamp(!logical.startsWith("local"), logical.endsWith("nanos"))
              : logical.matches("time-(millis|micros)")
                  ? DeclaredType.TEXT
                  : DeclaredType.of(logical.equals("date") ? logical : schema.getType().getName());
      case FLOAT, DOUBLE, BOOLEAN -> DeclaredType.of(schema.getType().getName());
      case STRING, ENUM, NULL -> DeclaredType.TEXT;
    };
  }

  private JsonNode array(Schema element, int depth) throws IOException {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    for (long block = decoder.readArrayStart(); block > 0; block = decoder.arrayNext()) {
      for (long i = 0; i < block; i++) {
        array.add(read(element, depth));
      }
    }
    return array;
  }

  private JsonNode map(Schema value, int depth) throws IOException {
    Map<String, JsonNode> entries = new TreeMap<>();
    for (long block = decoder.readMapStart(); block > 0; block = decoder.mapNext()) {
      for (long i = 0; i < block; i++) {
        entries.put(new String(text(), UTF_8), read(value, depth));
      }
    }
    return Cells.json(entries);
  }

  /** Returns well-formed UTF-8. */
  private byte[] text() throws IOException {
    byte[] bytes = take(decoder.readLong());
    boolean isWellFormed = Utf8.isWellFormed(bytes);
    checkArgument(isWellFormed || !isMessage);
    return isWellFormed ? bytes : new String(bytes, UTF_8).getBytes(UTF_8);
  }

  private byte[] take(long length) throws IOException {
    checkArgument(
        length >= 0 && length <= decoder.inputStream().available(),
        "a value is longer than its block");
    byte[] bytes = new byte[(int) length];
    decoder.readFixed(bytes);
    return bytes;
  }

  private JsonNode bytes(byte[] bytes, Schema schema) {
    if (schema.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
      return new StoredValue(new BigDecimal(new BigInteger(bytes), decimal.getScale()));
    }
    if ("uuid".equals(schema.getProp("logicalType")) && bytes.length == 2 * Long.BYTES) {
      ByteBuffer halves = ByteBuffer.wrap(bytes);
      return Cells.json(new UUID(halves.getLong(), halves.getLong()));
    }
    return isMessage && schema.getLogicalType() == null
        ? Cells.json(bytes)
        : new StoredValue(bytes);
  }

  private JsonNode whole(long value, Schema schema) {
    String logical = Objects.toString(schema.getProp("logicalType"), "");
    ChronoUnit unit =
        logical.endsWith("millis")
            ? ChronoUnit.MILLIS
            : logical.endsWith("micros") ? ChronoUnit.MICROS : ChronoUnit.NANOS;
    return switch (logical) {
      case "date" -> new StoredValue(calendar.date((int) value));
      case "time-millis", "time-micros" ->
          Cells.json(DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.MIDNIGHT.plus(value, unit)));
      case "timestamp-millis", "timestamp-micros", "timestamp-nanos" ->
          new StoredValue(calendar.instant(Instant.EPOCH.plus(value, unit), /* isInt96= */ false));
      case "local-timestamp-millis", "local-timestamp-micros", "local-timestamp-nanos" ->
          new StoredValue(LocalDateTime.ofInstant(Instant.EPOCH.plus(value, unit), ZoneOffset.UTC));
      default -> new StoredValue(value);
    };
  }
}
