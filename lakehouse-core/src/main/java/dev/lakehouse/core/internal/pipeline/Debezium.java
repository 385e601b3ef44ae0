package dev.lakehouse.core.internal.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableList;
import java.util.Base64;
import java.util.function.Predicate;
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

  /** Whether a column tells which of the database's tables an event is of. */
  public static final Predicate<ColumnRule> NAMES_ITS_TABLE =
      reads("(_source\\.|(payload\\.)?__(source_)?)(name|db|schema|table|collection)");

  /** Whether a column tells of the event and its delivery, and not of the row. */
  public static final Predicate<ColumnRule> DESCRIBES_EVENT =
      reads(
          "_op|_offset|_timestamp|_tombstone|_partition|_file|_line|_source(\\.(?!(name|db|schema|table|collection)$).*)?"
              + "|(payload\\.)?__(?!(source_)?(name|db|schema|table|collection)$)(op|deleted|ts_.s|source_.*|.*lsn|.*scn|file|pos|row|gtid|txId|snapshot|sequence|event_serial_no)");

  /** Whether a column tells deletes from other events. */
  public static final Predicate<ColumnRule> NAMES_OPERATION =
      reads("_op|(payload\\.)?__(op|deleted)");

  /** Whether a column has the event's operation or its place in the log. */
  static final Predicate<ColumnRule> TELLS_EVENTS_APART =
      reads(
          "_op|_offset|_line|_ts_.s|(_source\\.|(payload\\.)?__(source_)?)(op|.*lsn|pos|gtid|scn|ts_.s)");

  /** Whether a column is one that the transformation ExtractNewRecordState adds to a row. */
  static final Predicate<ColumnRule> IS_OF_A_FLATTENED_FEED =
      reads("(payload\\.)?__(op|deleted|table|lsn|ts_.s|source_.*|.*_lsn|scn|pos)");

  private Debezium() {}

  /** Whether a path of an unwrapped record leads into the envelope, and not into the row. */
  public static boolean isOfEnvelope(String path) {
    return path.equals(OP) || (path + ".").startsWith(SOURCE + ".");
  }

  private static Predicate<ColumnRule> reads(String fields) {
    Predicate<String> isOne = Pattern.compile(fields).asMatchPredicate();
    return column -> column.fields().anyMatch(isOne);
  }
}
