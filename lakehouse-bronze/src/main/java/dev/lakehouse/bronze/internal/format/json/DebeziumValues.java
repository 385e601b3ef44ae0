package dev.lakehouse.bronze.internal.format.json;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.Streams;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.TreeValues;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.text.Words;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;

/** Turns Kafka Connect's decimals, dates and times into the text that people would write. */
public final class DebeziumValues {
  private static final String CONNECT = "org.apache.kafka.connect.data.";
  private static final String TIME = "io.debezium.time.";
  private static final String PLACEHOLDER_BYTES =
      Base64.getEncoder().encodeToString(Debezium.PLACEHOLDER.getBytes(UTF_8));
  private static final List<String> PLACEHOLDER_NUMBERS =
      Debezium.PLACEHOLDER.chars().mapToObj(Integer::toString).toList();
  private static final String PLACEHOLDER_UUID =
      UUID.nameUUIDFromBytes(Debezium.PLACEHOLDER.getBytes(UTF_8)).toString();
  private static final String PLACEHOLDER_HSTORE =
      JsonNodeFactory.instance
          .objectNode()
          .put(Debezium.PLACEHOLDER, Debezium.PLACEHOLDER)
          .toString();

  /** PostgreSQL's limit. A larger scale would only fill the memory with zeros. */
  private static final int LARGEST_SCALE = 16_383;

  private DebeziumValues() {}

  /** The schema of one field of a struct; a missing node if there is none. */
  static JsonNode fieldOf(JsonNode struct, String name) {
    for (JsonNode field : struct.path("fields")) {
      if (field.path("field").asText().equals(name)) {
        return field;
      }
    }
    return MissingNode.getInstance();
  }

  /** Each type of column has its own spelling of it. */
  static boolean isPlaceholder(JsonNode value) {
    if (value.isArray()) {
      return value.size() == 1
          ? isPlaceholder(value.get(0)) || value.get(0).asText().equals(PLACEHOLDER_UUID)
          : value.size() == PLACEHOLDER_NUMBERS.size()
              && Streams.stream(value).map(TreeValues::text).toList().equals(PLACEHOLDER_NUMBERS);
    }
    String text = value.isTextual() ? value.textValue() : "";
    return value.has(Debezium.PLACEHOLDER)
        || text.equals(Debezium.PLACEHOLDER)
        || text.equals(PLACEHOLDER_BYTES)
        || text.equals(PLACEHOLDER_HSTORE);
  }

  /** Decodes a field of a row, whose schema is {@code struct}. */
  static JsonNode decodeField(JsonNode value, JsonNode struct, String name) throws BrokenRecord {
    try {
      return decode(value, fieldOf(struct, name));
    } catch (IllegalArgumentException e) {
      throw new BrokenRecord(
          "the field " + Words.quote(name) + " is not what the record's schema says");
    }
  }

  /** Throws an {@link IllegalArgumentException} if the value is not of the schema's type. */
  static JsonNode decode(JsonNode value, JsonNode schema) {
    try {
      return isPlaceholder(value) ? TextNode.valueOf(Debezium.PLACEHOLDER) : decoded(value, schema);
    } catch (ArithmeticException | DateTimeException e) {
      throw new IllegalArgumentException(e);
    }
  }

  private static JsonNode decoded(JsonNode value, JsonNode schema) {
    if (value.isNull() || schema.isMissingNode()) {
      return value;
    }
    return switch (schema.path("name").asText()) {
      case CONNECT + "Decimal" ->
          value.isTextual() ? decimal(value, schema.path("parameters").path("scale")) : value;
      case "io.debezium.data.VariableScaleDecimal" ->
          decimal(value.path("value"), value.path("scale"));
      case CONNECT + "Date", TIME + "Date" ->
          TextNode.valueOf(LocalDate.ofEpochDay(whole(value)).toString());
      case CONNECT + "Timestamp", TIME + "Timestamp" -> timestamp(value, ChronoUnit.MILLIS);
      case TIME + "MicroTimestamp" -> timestamp(value, ChronoUnit.MICROS);
      case TIME + "NanoTimestamp" -> timestamp(value, ChronoUnit.NANOS);
      case CONNECT + "Time", TIME + "Time" -> time(value, ChronoUnit.MILLIS);
      case TIME + "MicroTime" -> time(value, ChronoUnit.MICROS);
      case TIME + "NanoTime" -> time(value, ChronoUnit.NANOS);
      default -> {
        JsonNode each = schema.path(value.isArray() ? "items" : "values");
        yield TreeValues.withParts(
            value,
            (key, part) -> decoded(part, each.isMissingNode() ? fieldOf(schema, key) : each));
      }
    };
  }

  private static JsonNode decimal(JsonNode bytes, JsonNode scale) {
    long places = whole(scale);
    checkArgument(Math.abs(places) <= LARGEST_SCALE);
    BigDecimal number =
        new BigDecimal(new BigInteger(Base64.getDecoder().decode(bytes.asText())), (int) places);
    return JsonNodeFactory.instance.rawValueNode(new RawValue(number.toPlainString()));
  }

  /** The database's column has no zone, so neither has the text. */
  private static JsonNode timestamp(JsonNode value, ChronoUnit unit) {
    return TextNode.valueOf(
        DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(
            LocalDate.EPOCH.atStartOfDay().plus(whole(value), unit)));
  }

  /** MySQL's times can be negative, and longer than a day. */
  private static JsonNode time(JsonNode value, ChronoUnit unit) {
    Duration time = Duration.of(whole(value), unit);
    String clock = DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.MIDNIGHT.plus(time.abs()));
    return TextNode.valueOf(
        String.format(
            Locale.ROOT,
            "%s%02d%s",
            time.isNegative() ? "-" : "",
            time.abs().toHours(),
            clock.substring(2)));
  }

  private static long whole(JsonNode value) {
    return Long.parseLong(String.valueOf(TreeValues.text(value)));
  }

  /** The type of an event's row as it is spelled here, if the event has a schema with one. */
  public static Optional<DeclaredType> typeOfRowIn(JsonNode event) {
    // The other databases have zoned times with more than six decimals.
    boolean isInMicros =
        event.at("/payload/source/connector").asText().matches("postgresql|mysql|mariadb");
    JsonNode row = fieldOf(event.path("schema"), "after");
    return row.has("fields") ? Optional.of(typeOf(row, !isInMicros)) : Optional.empty();
  }

  private static DeclaredType typeOf(JsonNode schema, boolean hasZonedNanos) {
    JsonNode parameters = schema.path("parameters");
    return switch (schema.path("name").asText()) {
      case CONNECT + "Decimal" ->
          DeclaredType.decimal(
              number(parameters.path("connect.decimal.precision")),
              number(parameters.path("scale")));
      case "io.debezium.data.VariableScaleDecimal" -> DeclaredType.ANY_NUMBER;
      case CONNECT + "Date", TIME + "Date" -> DeclaredType.of("date");
      case CONNECT + "Timestamp", TIME + "Timestamp", TIME + "MicroTimestamp" ->
          DeclaredType.timestamp(/* hasZone= */ false, /* hasNanos= */ false);
      case TIME + "NanoTimestamp" ->
          DeclaredType.timestamp(/* hasZone= */ false, /* hasNanos= */ true);
      case TIME + "ZonedTimestamp" -> DeclaredType.timestamp(/* hasZone= */ true, hasZonedNanos);
      case CONNECT + "Time", TIME + "Time", TIME + "MicroTime", TIME + "NanoTime" ->
          DeclaredType.TEXT;
      default -> plainType(schema, part -> typeOf(part, hasZonedNanos));
    };
  }

  private static DeclaredType plainType(JsonNode schema, Function<JsonNode, DeclaredType> inner) {
    String type = schema.path("type").asText();
    return switch (type) {
      case "int8", "int16" -> DeclaredType.of("short");
      case "int32" -> DeclaredType.of("int");
      case "int64" -> DeclaredType.of("long");
      case "float", "double", "boolean" -> DeclaredType.of(type);
      case "bytes" -> DeclaredType.of("binary");
      case "array" -> DeclaredType.array(inner.apply(schema.path("items")));
      // With keys of another type, a map is written as a list of pairs.
      case "map" ->
          schema.path("keys").path("type").asText().equals("string")
              ? DeclaredType.map(DeclaredType.TEXT, inner.apply(schema.path("values")))
              : DeclaredType.TEXT;
      case "struct" ->
          DeclaredType.struct(schema.path("fields"), field -> field.path("field").asText(), inner);
      default -> DeclaredType.TEXT;
    };
  }

  private static int number(JsonNode parameter) {
    return requireNonNullElse(Ints.tryParse(String.valueOf(TreeValues.text(parameter))), 0);
  }
}
