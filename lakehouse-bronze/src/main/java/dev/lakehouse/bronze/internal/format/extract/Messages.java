package dev.lakehouse.bronze.internal.format.extract;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Joiner;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.Trees;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.json.ChangedRow;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The records in an extract of one partition of a topic. A record's line is its offset. */
public final class Messages extends Trees {
  /** True for a record without a value, which deletes its key from a compacted topic. */
  public static final String TOMBSTONE = RecordColumns.TOMBSTONE;

  /** What each record has beside the fields of its value. */
  public static final ImmutableList<String> OWN =
      ImmutableList.of("_key", "_partition", "_offset", "_timestamp", TOMBSTONE);

  private static final int PARTITION = 0;
  private static final int OFFSET = 1;
  private static final int TIMESTAMP = 2;
  private static final int KEY = 3;
  private static final int VALUE = 4;
  private static final int BASE64 = 5;

  private final Stretch stretch;
  private final boolean takesTombstones;
  private final Charset charset;
  private final JsonRecordParser parser;
  private final JsonRecordParser utf8Parser;
  private final List<String> names;
  private final boolean[] all = new boolean[BASE64 + 1];
  private final @Nullable String[] cells = new String[BASE64 + 1];
  private final ExtractLines lines;

  private int partition;
  private @Nullable String key;
  private boolean isPassedOver;

  /**
   * The row on which the tombstone of Debezium's last delete would stand, and that delete's key.
   */
  private long rowAfterDelete;

  private @Nullable String deletedKey;

  /**
   * Unless it {@code takesTombstones}, they are broken records: as rows of nulls they would pass
   * for data.
   */
  public Messages(Stretch stretch, boolean takesTombstones) throws IOException {
    this.stretch = stretch;
    this.takesTombstones = takesTombstones;
    charset = Charset.forName(stretch.container().encoding());
    parser = new JsonRecordParser(charset, stretch.limits());
    utf8Parser = new JsonRecordParser(UTF_8, stretch.limits());
    names = stretch.header().subList(0, Math.max(0, stretch.header().size() - OWN.size()));
    Arrays.fill(all, true);
    lines = new ExtractLines(stretch.path(), stretch.start().offset(), stretch.end());
  }

  /** All records of an extract, with its tombstones. */
  public static Messages in(Path file, FileSchema schema) throws IOException {
    return new Messages(
        Stretch.of(file, schema, SplitOffset.START, Long.MAX_VALUE), /* takesTombstones= */ true);
  }

  @Override
  public boolean next() throws IOException {
    while (nextRow()) {
      if (!isPassedOver) {
        return true;
      }
    }
    return false;
  }

  /** Unlike {@link #next}, it also stops at the tombstones that are no records. */
  public boolean nextRow() throws IOException {
    if (!lines.nextRow()) {
      return false;
    }
    lines.read(all, cells);
    key = cells[KEY] == null ? null : WireFormat.keyText(cells[KEY], utf8Parser);
    partition = Integer.parseInt(requireNonNull(cells[PARTITION]));
    line = Long.parseLong(requireNonNull(cells[OFFSET]));
    object = null;
    problem = null;
    try {
      isPassedOver = !read();
    } catch (BrokenRecord broken) {
      problem = broken.getMessage();
      isPassedOver = false;
    }
    return true;
  }

  /** Whether the row is a tombstone that says nothing more than the delete before it. */
  public boolean isPassedOver() {
    return isPassedOver;
  }

  /** Whether the value has landed without the schema that would show what it holds. */
  public boolean isOpaque() {
    byte[] value = problem == null ? null : value();
    return value != null
        && WireFormat.needsSchema(value)
        && !hasObject()
        && !WireFormat.DAMAGED.equals(problem);
  }

  public @Nullable String key() {
    return key;
  }

  /** In the file. */
  public long offset() {
    return lines.offset();
  }

  @Override
  public String raw() {
    ObjectNode raw = JsonNodeFactory.instance.objectNode();
    raw.put("_partition", partition).put("_offset", line).put("_key", key);
    raw.put(isText() ? "_value" : "_value_base64", cells[isText() ? VALUE : BASE64]);
    return Words.clip(raw.toString(), Records.RAW_BYTES);
  }

  @Override
  public String text() {
    String value = isText() ? cells[VALUE] : new String(requireNonNull(value()), charset);
    String binaryKey =
        cells[KEY] == null ? null : new String(WireFormat.bytesOf(cells[KEY]), UTF_8);
    return Joiner.on('\n')
        .skipNulls()
        .join(key, Objects.equals(key, binaryKey) ? null : binaryKey, value);
  }

  @Override
  public Extent extent() {
    return lines.extent();
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  /** False for a row that is passed over. */
  private boolean read() throws BrokenRecord, IOException {
    ObjectNode fields = fields();
    boolean unwraps = stretch.dialect().debezium();
    boolean isTombstone = fields == null || (unwraps && ChangedRow.payloadOf(fields).isNull());
    if (unwraps) {
      if (isTombstone
          && (key == null || (lines.rows() == rowAfterDelete && key.equals(deletedKey)))) {
        return false;
      }
      // Compaction keeps only a key's last record, so a tombstone may be all that is left of a
      // delete.
      ObjectNode event = fields == null || isTombstone ? deleteOfTheKey() : fields;
      fields = ChangedRow.of(event, fieldsOfTheKey(keyTree()), line, utf8Parser);
      if (!isTombstone && ChangedRow.payloadOf(event).path("op").asText().equals("d")) {
        rowAfterDelete = lines.rows() + 1;
        deletedKey = key;
      }
    } else if (fields == null && takesTombstones) {
      fields = fieldsOfTheKey(keyTree());
    } else if (fields == null) {
      throw new BrokenRecord(
          "the record is a tombstone, which has no value. To delete its row, give the table a \"key\"; to keep it, read "
              + TOMBSTONE
              + " into a column");
    }
    fields.put("_key", key).put("_partition", partition).put("_offset", line);
    object = fields.put("_timestamp", cells[TIMESTAMP]).put(TOMBSTONE, isTombstone);
    return true;
  }

  /** A missing node unless the key is a JSON object. */
  private JsonNode keyTree() {
    return Optional.ofNullable(key)
        .filter(text -> text.startsWith("{"))
        .flatMap(utf8Parser::tryValue)
        .orElse(MissingNode.getInstance());
  }

  private ObjectNode fieldsOfTheKey(JsonNode tree) {
    return (stretch.dialect().debezium() && tree.has("schema") ? tree.path("payload") : tree)
            instanceof ObjectNode fields
        ? fields
        : JsonNodeFactory.instance.objectNode();
  }

  /** The event that Debezium sent, as far as the key tells. It has no "source". */
  private ObjectNode deleteOfTheKey() {
    JsonNode tree = keyTree();
    ObjectNode event = JsonNodeFactory.instance.objectNode();
    event.putObject("payload").put("op", "d").set("before", fieldsOfTheKey(tree));
    if (tree.get("schema") instanceof ObjectNode schema) {
      event.putObject("schema").putArray("fields").add(schema.put("field", "before"));
    }
    return event;
  }

  private byte @Nullable [] value() {
    return cells[BASE64] != null
        ? Base64.getDecoder().decode(cells[BASE64])
        : cells[VALUE] != null ? cells[VALUE].getBytes(UTF_8) : null;
  }

  private boolean isText() {
    return cells[BASE64] == null || hasObject();
  }

  /** Whether the value was decoded as it landed. */
  private boolean hasObject() {
    return cells[BASE64] != null && cells[VALUE] != null && cells[VALUE].startsWith("{");
  }

  /** Null for a record without a value. */
  private @Nullable ObjectNode fields() throws BrokenRecord, IOException {
    if (cells[BASE64] != null && cells[VALUE] != null) {
      if (!hasObject()) {
        throw new BrokenRecord(utf8Parser.parseValue(cells[VALUE]).asText());
      }
      return utf8Parser.parse(UTF_8.encode(cells[VALUE]));
    }
    byte[] value = value();
    if (value == null || WireFormat.schemaId(value) == 0) {
      return value == null ? null : fieldsOf(value);
    }
    if (WireFormat.needsSchema(value)) {
      throw new BrokenRecord(WireFormat.NEEDS_SCHEMA);
    }
    return utf8Parser.parse(ByteBuffer.wrap(WireFormat.payload(value)));
  }

  private ObjectNode fieldsOf(byte[] value) throws BrokenRecord, IOException {
    Syntax syntax = stretch.dialect().syntax();
    if (syntax == null) {
      return parser.parse(ByteBuffer.wrap(value));
    }
    RecordScanner scanner =
        RecordScanner.expecting(names.size(), ByteWindow.of(value, 0), 1, syntax);
    String wrong = scanner.next() ? scanner.problem() : "the record is blank";
    if (wrong != null) {
      throw new BrokenRecord(wrong);
    }
    ObjectNode fields = JsonNodeFactory.instance.objectNode();
    for (int i = 0; i < names.size(); i++) {
      try {
        fields.put(names.get(i), charset.newDecoder().decode(scanner.field(i)).toString());
      } catch (CharacterCodingException e) {
        throw new BrokenRecord(
            quote(names.get(i))
                + " holds bytes that are not "
                + charset
                + " text; if the topic has another encoding, name it with \"encoding\"");
      }
    }
    if (scanner.next()) {
      throw new BrokenRecord("the record has several lines, and a value must be one row");
    }
    return fields;
  }
}
