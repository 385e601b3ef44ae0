package dev.lakehouse.bronze.internal.format.extract;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.CharMatcher;
import com.google.common.base.Utf8;
import com.google.common.io.BaseEncoding;
import dev.lakehouse.bronze.internal.format.TreeValues;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.core.text.Cells;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * What the bytes of a topic's keys and values tell without a schema registry. Confluent's
 * serializers write a zero, four bytes with the id of a schema, and then the payload.
 */
public final class WireFormat {
  /** The reason for a value whose schema was found. All other reasons leave a value unsearched. */
  public static final String DAMAGED = "the value does not fit the Avro schema that it names";

  static final String NEEDS_SCHEMA =
      "the value is in Confluent's wire format, holds no JSON, and has landed without a schema. For Avro, set \"schema_registry\" and run once with --reread";

  private static final int PREFIX = 5;
  private static final CharMatcher CONTROL =
      CharMatcher.javaIsoControl().and(CharMatcher.noneOf("\t\n\r"));

  private WireFormat() {}

  /** Zero if the bytes have no prefix. Registries count from 1. */
  public static int schemaId(byte[] bytes) {
    return bytes.length >= PREFIX && bytes[0] == 0
        ? Math.max(0, ByteBuffer.wrap(bytes).getInt(1))
        : 0;
  }

  public static byte[] payload(byte[] prefixed) {
    return Arrays.copyOfRange(prefixed, PREFIX, prefixed.length);
  }

  /** Whether a value has the prefix, and no JSON after it. */
  public static boolean needsSchema(byte[] value) {
    return schemaId(value) > 0 && !startsAsJson(payload(value));
  }

  /** How an extract stores a key that no schema has decoded. */
  public static String stored(byte[] key) {
    return Utf8.isWellFormed(key) ? new String(key, UTF_8) : Cells.text(key);
  }

  /** The {@code _key} for a key that was decoded. */
  public static String keyText(JsonNode key) {
    return requireNonNullElse(TreeValues.text(key), "null");
  }

  /**
   * The {@code _key} for a stored key. A binary key is in Base64 even if it is valid UTF-8, since a
   * contract would trim the bytes that tell it from another.
   */
  static String keyText(String stored, JsonRecordParser json) {
    byte[] bytes = bytesOf(stored);
    // Any long from 2^24 to 2^55 starts like the prefix.
    if (schemaId(bytes) > 0 && bytes.length != Long.BYTES && Utf8.isWellFormed(payload(bytes))) {
      Optional<JsonNode> key = json.tryValue(new String(payload(bytes), UTF_8));
      if (key.isPresent()) {
        return keyText(key.get());
      }
    }
    boolean mayBeANumber = bytes.length == Integer.BYTES || bytes.length == Long.BYTES;
    return CONTROL.matchesAnyOf(stored)
            || (mayBeANumber && CharMatcher.whitespace().matches(stored.charAt(0)))
        ? Cells.text(bytes)
        : stored;
  }

  /** Undoes {@link #stored} for a key that starts as a prefix does. */
  static byte[] bytesOf(String stored) {
    if (stored.startsWith("AA") && BaseEncoding.base64().canDecode(stored)) {
      byte[] bytes = BaseEncoding.base64().decode(stored);
      if (!Utf8.isWellFormed(bytes)) {
        return bytes;
      }
    }
    return stored.getBytes(UTF_8);
  }

  /** Avro may start with a brace too, but then has lengths and numbers that no JSON has. */
  private static boolean startsAsJson(byte[] payload) {
    String text = new String(payload, UTF_8).strip();
    return (text.startsWith("{") || text.startsWith("[") || text.equals("null"))
        && Utf8.isWellFormed(payload)
        && CharMatcher.inRange('\0', '\b').matchesNoneOf(text);
  }
}
