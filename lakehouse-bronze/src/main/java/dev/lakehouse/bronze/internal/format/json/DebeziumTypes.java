package dev.lakehouse.bronze.internal.format.json;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.TreeValues;
import java.util.Optional;
import java.util.Set;

/** The types in Kafka Connect's schema of a change event, as {@link DebeziumValues} spells them. */
public final class DebeziumTypes {
  private static final String CONNECT = "org.apache.kafka.connect.data.";
  private static final String TIME = "io.debezium.time.";

  /** The others have zoned times with more than six decimals. */
  private static final Set<String> IN_MICROS = Set.of("postgresql", "mysql", "mariadb");

  private final boolean hasZonedNanos;

  private DebeziumTypes(JsonNode event) {
    hasZonedNanos = !IN_MICROS.contains(event.at("/payload/source/connector").asText());
  }

  /** The type of the event's row, if the event has a schema with one. */
  public static Optional<DeclaredType> ofRowIn(JsonNode event) {
    return Optional.of(DebeziumValues.fieldOf(event.path("schema"), "after"))
        .filter(row -> row.has("fields"))
        .map(new DebeziumTypes(event)::of);
  }

  private DeclaredType of(JsonNode schema) {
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
      default -> plain(schema);
    };
  }

  private DeclaredType plain(JsonNode schema) {
    String type = schema.path("type").asText();
    return switch (type) {
      case "int8", "int16" -> DeclaredType.of("short");
      case "int32" -> DeclaredType.of("int");
      case "int64" -> DeclaredType.of("long");
      case "float", "double", "boolean" -> DeclaredType.of(type);
      case "bytes" -> DeclaredType.of("binary");
      case "array" -> DeclaredType.array(of(schema.path("items")));
      // With keys of another type, a map is written as a list of pairs.
      case "map" ->
          schema.path("keys").path("type").asText().equals("string")
              ? DeclaredType.map(DeclaredType.TEXT, of(schema.path("values")))
              : DeclaredType.TEXT;
      case "struct" ->
          DeclaredType.struct(
              schema.path("fields"), field -> field.path("field").asText(), this::of);
      default -> DeclaredType.TEXT;
    };
  }

  private static int number(JsonNode parameter) {
    return requireNonNullElse(Ints.tryParse(String.valueOf(TreeValues.text(parameter))), 0);
  }
}
