package dev.lakehouse.bronze.internal.format.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Strings;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.TreeValues;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.LogPositions;
import dev.lakehouse.core.text.Words;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The row inside one of Debezium's events. It also answers to {@link Debezium#EVENT} and {@link
 * Debezium#BEFORE}, which are not among its fields, so that no header or query shows them.
 */
// Jackson's ObjectNode overrides a generic method with a plain one.
@SuppressWarnings({"unchecked", "serial"})
public final class ChangedRow extends ObjectNode {
  public static final String AVRO =
      "the record is in Avro's JSON encoding, which wraps each value in the name of its type, and has no schema to decode decimals and dates by. Read the topic itself, with \"kafka\" and \"schema_registry\", or write the files with Kafka Connect's JsonConverter";

  private static final String MONGO_ID = "_id";

  private final JsonNode event;
  private final JsonNode schema;
  private final JsonRecordParser parser;
  private final long offset;
  private String op;

  private ChangedRow(ObjectNode record, long offset, JsonRecordParser parser) {
    super(JsonNodeFactory.instance);
    event = payloadOf(record);
    schema = record.path("schema");
    op = event.path("op").asText();
    this.offset = offset;
    this.parser = parser;
  }

  /** Whether a record has the keys of a change event. */
  public static boolean isEvent(JsonNode record) {
    JsonNode event = payloadOf(record);
    return event.path("op").isTextual()
        && event.path("source").isObject()
        && (event.has("before") || event.has("after") || event.path("op").asText().equals("t"));
  }

  public static JsonNode payloadOf(JsonNode record) {
    return record.has("payload") && !record.has("op") ? record.get("payload") : record;
  }

  /**
   * Unwraps an event.
   *
   * @param key that of its message, or a missing node
   * @param offset that of its message, or -1
   */
  public static ChangedRow of(ObjectNode record, JsonNode key, long offset, JsonRecordParser parser)
      throws BrokenRecord {
    ChangedRow row = new ChangedRow(record, offset, parser);
    String code = row.op;
    switch (code) {
      case "c", "r", "u" -> row.fill("after", key);
      case "d" -> row.fill("before", key);
      case "t" -> {}
      default ->
          throw new BrokenRecord(
              "the record is no change of a row: its \"op\" is not c, r, u, d or t");
    }
    if (code.equals("d") && offset >= 0 && !row.event.has("source")) {
      row.op = FeedEvent.TOMBSTONE;
    }
    row.put(Debezium.OP, code);
    row.set(Debezium.SOURCE, row.event.get("source"));
    return row;
  }

  @Override
  public @Nullable JsonNode get(String name) {
    JsonNode field = super.get(name);
    if (field != null) {
      return field;
    }
    return switch (name) {
      case Debezium.EVENT -> textNode(place().text());
      case Debezium.BEFORE -> op.equals("u") ? before() : null;
      case Debezium.SCHEMALESS -> booleanNode(!schema.isObject() && !isOfMongoDb());
      // A tombstone does not say which connector it is of.
      case MONGO_ID -> op.equals(FeedEvent.TOMBSTONE) ? parsed(path("id")) : null;
      default -> null;
    };
  }

  private FeedEvent place() {
    FeedEvent place =
        LogPositions.of(
            op,
            fieldsOf(event.path("source")),
            name -> fieldsOf(event.has(name) ? event : event.path("transaction")).text(name),
            offset);
    if (!op.equals(FeedEvent.TOMBSTONE)) {
      return place;
    }
    try {
      return place.withTime(
          ChronoUnit.MICROS.between(Instant.EPOCH, Instant.parse(path("_timestamp").asText())));
    } catch (DateTimeException | ArithmeticException undated) {
      return place;
    }
  }

  private void fill(String side, JsonNode key) throws BrokenRecord {
    JsonNode fields = rowIn(side);
    if (fields == null && isOfMongoDb()) {
      fields = withoutDocument(key);
    }
    if (fields == null) {
      throw new BrokenRecord("the change event has no row in " + Words.quote(side));
    }
    if (fields.size() == 1
        && fields.fieldNames().next().endsWith(".Value")
        && fields.elements().next().isObject()) {
      throw new BrokenRecord(AVRO);
    }
    JsonNode types = DebeziumValues.fieldOf(schema, side);
    for (Map.Entry<String, JsonNode> field : fields.properties()) {
      JsonNode value = field.getValue();
      if (DebeziumValues.isPlaceholder(value)) {
        // Under REPLICA IDENTITY FULL, the old row has what the new one leaves out.
        JsonNode before = event.path("before").path(field.getKey());
        value = before.isMissingNode() || before.isNull() ? value : before;
        op = op.equals("c") ? FeedEvent.ARRIVAL : op;
      }
      set(field.getKey(), DebeziumValues.decodeField(value, types, field.getKey()));
    }
  }

  private JsonNode withoutDocument(JsonNode key) throws BrokenRecord {
    if (!op.equals("d")) {
      throw new BrokenRecord(
          "the change event has no document in \"after\"; set capture.mode=change_streams_update_full in the connector");
    }
    JsonNode id = parsed(key.path("id"));
    if (id == null) {
      throw new BrokenRecord(
          "the delete names its document only in the key of its message; read the topic itself, or set capture.mode=change_streams_update_full_with_pre_image in the connector");
    }
    return objectNode().set(MONGO_ID, id);
  }

  /** Returns the values that the database has sent of the row before an update. */
  private @Nullable JsonNode before() {
    JsonNode fields = rowIn("before");
    if (fields == null) {
      return null;
    }
    ObjectNode known = objectNode();
    JsonNode types = DebeziumValues.fieldOf(schema, "before");
    for (Map.Entry<String, JsonNode> field : fields.properties()) {
      try {
        if (!DebeziumValues.isPlaceholder(field.getValue())) {
          known.set(
              field.getKey(), DebeziumValues.decodeField(field.getValue(), types, field.getKey()));
        }
      } catch (BrokenRecord undecodable) {
        known.putNull(field.getKey());
      }
    }
    return known;
  }

  /** MongoDB's documents are JSON inside a text. */
  private @Nullable JsonNode rowIn(String side) {
    JsonNode row = event.path(side).isTextual() ? parsed(event.path(side)) : event.get(side);
    return row instanceof ObjectNode ? row : null;
  }

  private @Nullable JsonNode parsed(JsonNode text) {
    return text.isTextual() ? parser.tryValue(text.textValue()).orElse(null) : null;
  }

  private boolean isOfMongoDb() {
    return LogPositions.connectorOf(fieldsOf(event.path("source"))).equals("mongodb");
  }

  private static LogPositions.Fields fieldsOf(JsonNode object) {
    return name -> object.has(name) ? Strings.nullToEmpty(TreeValues.text(object.get(name))) : null;
  }
}
