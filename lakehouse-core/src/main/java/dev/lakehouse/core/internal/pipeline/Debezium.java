package dev.lakehouse.core.internal.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableList;
import java.util.Base64;
import java.util.regex.Pattern;

/** What bronze, silver and {@code init} all know of Debezium's records. */
public final class Debezium {
  /** Stands for a large value that an update did not change, and that the database did not send. */
  public static final String PLACEHOLDER = "__debezium_unavailable_value";

  /** The placeholder as a column of text, of bytes and of an array of texts spells it. */
  public static final ImmutableList<String> PLACEHOLDERS =
      ImmutableList.of(
          PLACEHOLDER,
          Base64.getEncoder().encodeToString(PLACEHOLDER.getBytes(UTF_8)),
          "[\"" + PLACEHOLDER + "\"]");

  public static final String OP = "_op";
  public static final String SOURCE = "_source";

  /** The start of the names below, which a row answers to and does not list. */
  public static final String HIDDEN = "__lakehouse_";

  /** The text of a {@link FeedEvent}. */
  public static final String EVENT = HIDDEN + "event";

  /** The row before an update, as far as the database has sent it. */
  public static final String BEFORE = HIDDEN + "before";

  /** True where a decimal or a date could not be decoded, for lack of a schema. */
  public static final String SCHEMALESS = HIDDEN + "schemaless";

  private static final Pattern OF_EVENT =
      Pattern.compile(
          "_op|_offset|_timestamp|_tombstone|_partition|_file|_line|_source(\\.(?!(name|db|schema|table|collection)$).*)?"
              + "|(payload\\.)?__(?!(source_)?(name|db|schema|table|collection)$)(op|deleted|ts_.s|source_.*|.*lsn|.*scn|file|pos|row|gtid|txId|snapshot|sequence|event_serial_no)");

  private static final Pattern PLACE_IN_LOG =
      Pattern.compile(
          "_op|_offset|_line|_ts_.s|(_source\\.|(payload\\.)?__(source_)?)(op|.*lsn|pos|gtid|scn|ts_.s)");

  private static final Pattern OPERATION = Pattern.compile("_op|(payload\\.)?__(op|deleted)");

  /** What the transformation ExtractNewRecordState adds to a row. */
  private static final Pattern FLATTENED =
      Pattern.compile("(payload\\.)?__(op|deleted|table|lsn|ts_.s|source_.*|.*_lsn|scn|pos)");

  private static final Pattern TABLE =
      Pattern.compile("(_source\\.|(payload\\.)?__(source_)?)(name|db|schema|table|collection)");

  private Debezium() {}

  /** Whether a path of an unwrapped record leads into the envelope, and not into the row. */
  public static boolean isOfEnvelope(String path) {
    return path.equals(OP) || (path + ".").startsWith(SOURCE + ".");
  }

  /** Whether a column tells which of the database's tables an event is of. */
  public static boolean namesItsTable(ColumnRule column) {
    return reads(column, TABLE);
  }

  /** Whether a column tells of the event and its delivery, and not of the row. */
  public static boolean describesEvent(ColumnRule column) {
    return reads(column, OF_EVENT);
  }

  /** Whether a column tells deletes from other events. */
  public static boolean namesOperation(ColumnRule column) {
    return reads(column, OPERATION);
  }

  static boolean tellsEventsApart(ColumnRule column) {
    return reads(column, PLACE_IN_LOG);
  }

  static boolean isOfAFlattenedFeed(ColumnRule column) {
    return reads(column, FLATTENED);
  }

  private static boolean reads(ColumnRule column, Pattern fields) {
    return column.fields().anyMatch(fields.asMatchPredicate());
  }
}
