package dev.lakehouse.core.internal.pipeline;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where one of Debezium's events stands in its database's log. Bronze gives it to silver as one
 * text, which the table's events keep.
 *
 * @param op Debezium's code, or {@link #TOMBSTONE} or {@link #ARRIVAL}
 * @param id the same for each delivery of an event
 * @param connector empty if the record has no envelope
 * @param server tells apart the databases whose events one table reads
 * @param log names the series of events in which {@code position} can be compared
 * @param position sorts as text; empty if the event has none, or is a row of a snapshot
 * @param mark sorts as text, and compares a change with a snapshot; may be empty
 * @param isExact whether a change with a lower mark was committed before the snapshot
 * @param time of the commit, in microseconds; 0 if the event does not say
 * @param emitted when the connector gave the event out, in microseconds
 * @param offset in its topic, or -1
 * @param snapshot how the connector marks a snapshot's row, such as {@code last}; may be empty
 * @param isUndated whether a flattened record lacks {@code emitted}, for which the time stands in
 */
@RecordBuilder
public record FeedEvent(
    String op,
    String id,
    String connector,
    String server,
    String table,
    String log,
    String position,
    String mark,
    boolean isExact,
    long time,
    long emitted,
    long offset,
    String snapshot,
    boolean isUndated)
    implements Serializable, FeedEventBuilder.With {
  /** A delete of which only a message's key is left. */
  public static final String TOMBSTONE = "x";

  /** The second half of a change of key, which lacks large values that the old key's row has. */
  public static final String ARRIVAL = "a";

  /** An update that changes the key, and lacks such values. It is both halves at once. */
  private static final String MOVE = ARRIVAL + "u";

  public static final String SEPARATOR = "\t";

  /** Ends the name of a binlog file in a mark. */
  public static final char FILE_END = '/';

  public static final ImmutableSet<String> CONNECTORS =
      ImmutableSet.of("postgresql", "mysql", "mariadb", "sqlserver", "oracle", "mongodb");

  /** Stands for the connector and the log of a flattened record that has only a time. */
  static final String CLOCK = "clock";

  /** Marks the rows of a snapshot that is read in chunks, between changes. */
  static final String INCREMENTAL = "incremental";

  /** Marks a flattened row that may be of either kind of snapshot. */
  public static final String UNMARKED = "unmarked";

  public static final FeedEvent NONE =
      new FeedEvent("u", "", "", "", "", "", "", "", false, 0, 0, -1, "", false);

  private static final int PARTS = 14;

  /** Any other text is the {@code _op} of a record without an envelope, such as a test's row. */
  public static FeedEvent parse(String text) {
    List<String> parts = Splitter.on(SEPARATOR).splitToList(text);
    if (parts.size() != PARTS) {
      return NONE.withOp(text.matches("[dt]") ? text : "u");
    }
    return new FeedEvent(
        parts.get(0),
        parts.get(1),
        parts.get(2),
        parts.get(3),
        parts.get(4),
        parts.get(5),
        parts.get(6),
        parts.get(7),
        Boolean.parseBoolean(parts.get(8)),
        Long.parseLong(parts.get(9)),
        Long.parseLong(parts.get(10)),
        Long.parseLong(parts.get(11)),
        parts.get(12),
        Boolean.parseBoolean(parts.get(13)));
  }

  public String text() {
    return Stream.<Object>of(
            op, id, connector, server, table, log, position, mark, isExact, time, emitted, offset,
            snapshot, isUndated)
        .map(part -> part.toString().replace(SEPARATOR, " "))
        .collect(joining(SEPARATOR));
  }

  /** Returns this update as the event that begins its new key. */
  public FeedEvent moving() {
    return withOp(MOVE);
  }

  public boolean isArrival() {
    return op.startsWith(ARRIVAL);
  }

  public boolean isDelete() {
    return op.equals("d") || isTombstone();
  }

  public boolean isTombstone() {
    return op.equals(TOMBSTONE);
  }

  public boolean isTruncate() {
    return op.equals("t");
  }

  public boolean isSnapshot() {
    return op.equals("r");
  }

  public boolean isIncremental() {
    return snapshot.equals(INCREMENTAL);
  }

  /** Whether it is a row of a snapshot that may have read its whole table. */
  public boolean isOfFullSnapshot() {
    return !snapshot.isEmpty() && !snapshot.equals("false") && !isIncremental();
  }

  public boolean hasKnownConnector() {
    return CONNECTORS.contains(connector) || connector.equals(CLOCK);
  }

  /** Whether the feed tells where it stands among the other events of its key. */
  public boolean isPlaced() {
    return isTombstone() || (hasKnownConnector() && !id.isEmpty());
  }

  /** For an arrival, the {@link #id} of the event that ends the old key. */
  public String departure() {
    return op.equals(MOVE) ? id : id.substring(0, id.length() - 1) + "0";
  }
}
