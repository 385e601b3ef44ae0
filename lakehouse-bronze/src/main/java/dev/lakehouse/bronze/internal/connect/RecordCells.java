package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.base.Utf8;
import dev.lakehouse.bronze.internal.format.columnar.AvroValues;
import dev.lakehouse.bronze.internal.format.extract.WireFormat;
import dev.lakehouse.bronze.internal.format.json.ConnectTypes;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Makes a topic's records the rows of an extract. What needs a schema from the registry is decoded
 * here, so that no reader needs the registry.
 */
final class RecordCells {
  /** After so many, a topic's keys are plainly longs, and each would cost another request. */
  private static final int MOST_UNKNOWN_KEY_IDS = 20;

  /** A schema, ready for use. It has at most one of {@code avro} and {@code connect}. */
  private record Known(
      SchemaRegistry.Registered registered, Optional<Schema> avro, Optional<JsonNode> connect) {
    boolean isJson() {
      return registered.type().equals("JSON");
    }
  }

  private final String topic;
  private final boolean adopts;
  private final ReadLimits limits;
  private final JsonRecordParser json;
  private final @Nullable SchemaRegistry registry;
  private final Map<Integer, Optional<Known>> known = new HashMap<>();
  private final Map<Integer, SchemaRegistry.Registered> used = new TreeMap<>();
  private int unknownKeyIds;

  /** Unless it {@code adopts}, a value whose schema is not to be had stops the read. */
  RecordCells(Upstream.Kafka kafka, ReadLimits limits, boolean adopts) {
    this.adopts = adopts;
    this.limits = limits;
    topic = kafka.topic();
    json = new JsonRecordParser(UTF_8, limits);
    registry = kafka.registry().map(SchemaRegistry::new).orElse(null);
  }

  /** The cells of {@link ExtractHead#OF_A_TOPIC}. */
  @Nullable String[] of(ConsumerRecord<byte[], byte[]> record) throws IOException {
    byte[] key = record.key();
    byte[] value = record.value();
    String decoded = value == null ? null : decoded(value, record);
    boolean isText = value != null && decoded == null && Utf8.isWellFormed(value);
    return new @Nullable String[] {
      Integer.toString(record.partition()),
      Long.toString(record.offset()),
      record.timestamp() < 0 ? null : Instant.ofEpochMilli(record.timestamp()).toString(),
      key == null
          ? null
          : decodedKey(key).map(WireFormat::keyText).orElseGet(() -> WireFormat.stored(key)),
      isText ? new String(value, UTF_8) : decoded,
      value == null || isText ? null : Cells.text(value)
    };
  }

  /** By id, the schemas of the records since the last call. */
  Map<Integer, SchemaRegistry.Registered> takeSchemas() {
    Map<Integer, SchemaRegistry.Registered> schemas = new TreeMap<>(used);
    used.clear();
    return schemas;
  }

  /** JSON: an object, or a string that says why there is none. Null if the bytes say it all. */
  private @Nullable String decoded(byte[] value, ConsumerRecord<?, ?> record) throws IOException {
    int id = WireFormat.schemaId(value);
    if (id == 0) {
      return null;
    }
    Known schema = schema(id).orElse(null);
    if (schema == null) {
      if (!WireFormat.needsSchema(value)) {
        return null;
      }
      return registry == null
          ? refused(
              record,
              "the value is Avro or Protobuf in Confluent's wire format, and the source has no \"schema_registry\"",
              "Add it under \"kafka\".")
          : refused(
              record,
              "the value names schema " + id + ", which the schema registry does not have",
              "Check that \"schema_registry\" names the registry of the topic's producers.");
    }
    used.put(id, schema.registered());
    if (schema.isJson()) {
      // What is no JSON gets its reason when it is read.
      return schema.connect().isEmpty()
          ? null
          : read(value, schema).filter(JsonNode::isObject).map(JsonNode::toString).orElse(null);
    }
    if (schema.avro().isEmpty()) {
      return refused(
          record,
          schema.registered().type().equals("PROTOBUF")
              ? "the value is Protobuf, which is not read"
              : "the value names schema " + id + ", which is neither valid Avro nor JSON Schema",
          "Have the producer write Avro or JSON.");
    }
    return read(value, schema)
        .<JsonNode>map(
            read ->
                read.isObject() ? read : JsonNodeFactory.instance.objectNode().set("value", read))
        .orElse(TextNode.valueOf(WireFormat.DAMAGED))
        .toString();
  }

  /** Empty for a key that only starts as the prefix does, as most longs do. */
  private Optional<JsonNode> decodedKey(byte[] key) throws IOException {
    int id = WireFormat.schemaId(key);
    boolean mayBeALong = key.length == Long.BYTES;
    boolean isNew = !known.containsKey(id);
    if (registry == null
        || id == 0
        || (mayBeALong && isNew && unknownKeyIds >= MOST_UNKNOWN_KEY_IDS)) {
      return Optional.empty();
    }
    Known schema = schema(id).orElse(null);
    if (schema == null) {
      unknownKeyIds += isNew ? 1 : 0;
      return Optional.empty();
    }
    Optional<JsonNode> decoded = read(key, schema);
    if (decoded.isEmpty() || (mayBeALong && registry.isOfOthers(id, topic))) {
      return Optional.empty();
    }
    used.put(id, schema.registered());
    return decoded;
  }

  private Optional<JsonNode> read(byte[] prefixed, Known schema) {
    byte[] payload = WireFormat.payload(prefixed);
    if (!schema.isJson() || !Utf8.isWellFormed(payload)) {
      return schema.avro().flatMap(avro -> AvroValues.ofMessage(payload, avro, limits.jsonDepth()));
    }
    return json.tryValue(new String(payload, UTF_8))
        .map(
            value -> {
              try {
                return schema
                    .connect()
                    .map(types -> ConnectTypes.decode(value, types))
                    .orElse(value);
              } catch (IllegalArgumentException notOfItsType) {
                // The contract then judges the values as they were written.
                return value;
              }
            });
  }

  private Optional<Known> schema(int id) throws IOException {
    if (registry != null && !known.containsKey(id)) {
      known.put(id, registry.schema(id).map(this::prepared));
    }
    return known.getOrDefault(id, Optional.empty());
  }

  private Known prepared(SchemaRegistry.Registered schema) {
    return new Known(
        schema,
        schema.type().equals("AVRO") ? schema.parseAvro() : Optional.empty(),
        schema.type().equals("JSON") && schema.schema().contains("\"connect.")
            ? json.tryValue(schema.schema())
            : Optional.empty());
  }

  /** A record that lands without its schema stays unreadable, so by default none does. */
  private String refused(ConsumerRecord<?, ?> record, String reason, String remedy)
      throws Extractor.Failure {
    if (adopts) {
      return TextNode.valueOf(reason).toString();
    }
    throw new Extractor.Failure(
        "at offset "
            + record.offset()
            + " of partition "
            + record.partition()
            + " of topic "
            + quote(topic)
            + ", "
            + reason
            + ". "
            + remedy
            + " Nothing has landed. To quarantine such records and go on, run once with --adopt.");
  }
}
