package dev.lakehouse.bronze.internal.format.json;

import static dev.lakehouse.core.text.Words.clip;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Parses one JSON record into a tree. Numbers keep the digits they were written with. */
public final class JsonRecordParser {
  private final JsonFactory json;
  private final CharsetDecoder decoder;
  private final int mostDepth;

  public JsonRecordParser(Charset charset, ReadLimits limits) {
    decoder = charset.newDecoder();
    mostDepth = limits.jsonDepth();
    // A repeated key is refused because taking either value could be wrong. Python writes NaN.
    json =
        JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                StreamReadConstraints.builder()
                    .maxNestingDepth(mostDepth)
                    .maxStringLength(limits.recordSize())
                    .build())
            .build();
  }

  public ObjectNode parse(ByteBuffer bytes) throws BrokenRecord {
    return (ObjectNode) parse(bytes, JsonToken.START_OBJECT);
  }

  /** Any one value. */
  public JsonNode parseValue(String text) throws BrokenRecord {
    JsonNode values = parse(decoder.charset().encode("[" + text + "]"), JsonToken.START_ARRAY);
    if (values.size() != 1) {
      throw new BrokenRecord("the record is not one JSON value");
    }
    return values.get(0);
  }

  /** Returns the value of a text, or nothing if the text is not JSON. */
  public Optional<JsonNode> tryValue(String text) {
    try {
      return Optional.of(parseValue(text));
    } catch (BrokenRecord broken) {
      return Optional.empty();
    }
  }

  /** An array as an object of these names. Services leave out the last values if they are empty. */
  ObjectNode parseRow(ByteBuffer bytes, List<String> names) throws BrokenRecord {
    JsonNode values = parse(bytes, JsonToken.START_ARRAY);
    if (values.size() > names.size()) {
      throw new BrokenRecord(
          "the record has "
              + Words.count(values.size(), "value")
              + ", expected "
              + Words.number(names.size()));
    }
    ObjectNode record = JsonNodeFactory.instance.objectNode();
    IntStream.range(0, names.size()).forEach(i -> record.set(names.get(i), values.get(i)));
    return record;
  }

  private JsonNode parse(ByteBuffer bytes, JsonToken start) throws BrokenRecord {
    CharBuffer text;
    try {
      text = decoder.decode(bytes);
    } catch (CharacterCodingException e) {
      throw new BrokenRecord(
          "the record holds bytes that are not "
              + decoder.charset().name()
              + " text; if the file has another encoding, name it with \"encoding\"");
    }
    try (JsonParser parser = json.createParser(text.array(), 0, text.limit())) {
      boolean isExpected = parser.nextToken() == start;
      JsonNode value = read(parser);
      if (!isExpected) {
        throw new BrokenRecord(
            "the record is not a JSON " + (start == JsonToken.START_OBJECT ? "object" : "array"));
      }
      if (!text.position((int) parser.currentLocation().getCharOffset()).toString().isBlank()) {
        throw new BrokenRecord("the record has more text after its JSON object");
      }
      return value;
    } catch (JsonProcessingException e) {
      throw new BrokenRecord(reason(String.valueOf(e.getOriginalMessage())));
    } catch (IOException inMemory) {
      throw new UncheckedIOException(inMemory);
    }
  }

  /** For {@code "a": {...}}: the object, with the member's name as its {@code _key}. */
  ObjectNode parseMember(ByteBuffer bytes) throws BrokenRecord {
    ByteBuffer enclosed =
        ByteBuffer.allocate(bytes.remaining() + 2)
            .put((byte) '{')
            .put(bytes)
            .put((byte) '}')
            .flip();
    Map.Entry<String, JsonNode> member = parse(enclosed).properties().iterator().next();
    if (!(member.getValue() instanceof ObjectNode object)) {
      throw new BrokenRecord("the record is not a JSON object");
    }
    return JsonNodeFactory.instance.objectNode().put("_key", member.getKey()).setAll(object);
  }

  Charset charset() {
    return decoder.charset();
  }

  /** The reason for a quarantine, from the start of Jackson's complaint. */
  private String reason(String complaint) {
    if (complaint.contains("nesting depth")) {
      return "the record nests more than "
          + mostDepth
          + " deep, the \"json_depth\" in the source's \"limits\"";
    }
    // The word that Jackson stumbles over is a value, which a reason's summary never holds.
    String cause =
        complaint.split(": | in | \\(start marker|, from|(?<=token) '", 2)[0].replaceAll(
            " \\(code [^)]*\\)", "");
    return "the record is not valid JSON (" + Words.printable(clip(cause, 100)) + ")";
  }

  private static JsonNode read(JsonParser parser) throws IOException {
    JsonNodeFactory nodes = JsonNodeFactory.instance;
    JsonToken token = parser.currentToken();
    if (token == null) {
      throw new JsonParseException(parser, "Unexpected end-of-input");
    }
    if (token == JsonToken.START_OBJECT) {
      ObjectNode object = nodes.objectNode();
      for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
        parser.nextToken();
        object.set(key, read(parser));
      }
      return object;
    }
    if (token == JsonToken.START_ARRAY) {
      ArrayNode array = nodes.arrayNode();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        array.add(read(parser));
      }
      return array;
    }
    if (token == JsonToken.VALUE_NULL) {
      return nodes.nullNode();
    }
    return token == JsonToken.VALUE_STRING
        ? nodes.textNode(parser.getText())
        : nodes.rawValueNode(new RawValue(parser.getText()));
  }
}
