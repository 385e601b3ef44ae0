package dev.lakehouse.core.internal.pipeline;

import com.google.common.base.Strings;
import com.google.common.collect.Comparators;
import com.google.common.collect.ImmutableMap;
import com.google.common.math.LongMath;
import com.google.common.primitives.Longs;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the place of an event from its {@code source}, as each of Debezium's connectors writes it.
 */
public final class LogPositions {
  /** The fields of one object of an event. */
  @FunctionalInterface
  public interface Fields {
    /** Returns null for a field that the object lacks, and an empty text for a null. */
    @Nullable String text(String name);
  }

  private static final String UNNAMED = "unnamed";

  /** The width of a number in a position or a mark. */
  public static final int DIGITS = 20;

  private static final long LAST_MICROSECOND = 253_402_300_799_999_999L;
  private static final Pattern NUMBER = Pattern.compile("[0-9]{1,20}");
  private static final Pattern SEQUENCE = Pattern.compile("\\[\\s*\"?([0-9]{1,18})\"?\\s*,.*");
  private static final Pattern MYSQL_GTID = Pattern.compile("(.+):([0-9]{1,20})");
  private static final Pattern MARIADB_GTID = Pattern.compile("([0-9]+)-[0-9]+-([0-9]{1,20})");

  /** Early releases of Debezium do not name the connector, but these fields tell it. */
  private static final ImmutableMap<String, String> CONNECTOR_BY_FIELD =
      ImmutableMap.of(
          "commit_lsn",
          "sqlserver",
          "scn",
          "oracle",
          "pos",
          "mysql",
          "ord",
          "mongodb",
          "lsn",
          "postgresql");

  private record Place(String id, String log, String position, String mark, boolean isExact) {
    static final Place NONE = new Place("", "", "", "", false);
  }

  private final Fields source;
  private final boolean isSnapshot;
  private final boolean isIncremental;

  /** A change of key is a delete and then a create, at one position. */
  private final String half;

  private LogPositions(Fields source, String op) {
    this.source = source;
    isSnapshot = op.equals("r");
    isIncremental = isSnapshot && text("snapshot").equals(FeedEvent.INCREMENTAL);
    half = op.equals("d") ? ":0" : ":1";
  }

  public static String connectorOf(Fields source) {
    String named = textOf(source, "connector");
    return !named.isEmpty()
        ? named
        : CONNECTOR_BY_FIELD.entrySet().stream()
            .filter(field -> source.text(field.getKey()) != null)
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse(UNNAMED);
  }

  /** {@code op} is that of the result. {@code envelope} also has the transaction's fields. */
  public static FeedEvent of(String op, Fields source, Fields envelope, long offset) {
    return new LogPositions(source, op).read(envelope, op, offset, /* isFlattened= */ false);
  }

  /** A flattened record may have any few of the fields. Without a position, its time orders it. */
  static FeedEvent ofFlattened(String op, Fields source, Fields envelope, long offset) {
    return new LogPositions(source, op).read(envelope, op, offset, /* isFlattened= */ true);
  }

  private FeedEvent read(Fields event, String op, long offset, boolean isFlattened) {
    String connector = connectorOf(source);
    // Oracle's ts_ms is the time of the change, and not of its commit.
    long committed = isSnapshot ? 0 : micros(source, "commit_ts");
    committed = committed > 0 ? committed : micros(source, "ts");
    long emitted = micros(event, "ts");
    long time = committed > 0 ? committed : emitted;
    Place place =
        switch (connector) {
          case "postgresql" -> postgresql();
          case "mysql", "mariadb" -> binlog();
          case "sqlserver" -> sqlServer();
          case "oracle" -> oracle();
          case "mongodb" -> mongoDb(committed, event);
          default -> Place.NONE;
        };
    if (isFlattened && !isSnapshot && place.id().isEmpty() && time > 0) {
      String position = padded(Long.toString(time)) + number("change_lsn");
      place = new Place(position, FeedEvent.CLOCK, position, "", false);
    }
    return new FeedEvent(
        op,
        isSnapshot ? "r" + place.mark() + ":" + time : place.id(),
        isFlattened && connector.equals(UNNAMED) ? FeedEvent.CLOCK : connector,
        text("name"),
        String.join(".", text("db"), text("schema"), text("table") + text("collection")),
        place.log(),
        isSnapshot ? "" : place.position(),
        place.mark(),
        place.isExact(),
        time,
        // An incremental snapshot takes both times from the connector's clock.
        emitted == 0 || isIncremental ? Math.max(time, emitted) : emitted,
        offset,
        isSnapshot ? text("snapshot") : "",
        isFlattened && emitted == 0);
  }

  /**
   * The lsn is where a change was written, which may be long before its commit. The first number of
   * the sequence is the end of the commit before it, and so follows the order of commits.
   */
  private Place postgresql() {
    Matcher sequence = SEQUENCE.matcher(text("sequence"));
    String afterLastCommit =
        sequence.matches() ? padded(Long.toString(Long.parseLong(sequence.group(1)) + 1)) : "";
    String lsn = number("lsn");
    if (isSnapshot) {
      boolean isExact = isIncremental && !afterLastCommit.isEmpty();
      return new Place("", "", "", isExact ? afterLastCommit : lsn, isExact);
    }
    String mark = Comparators.max(afterLastCommit, lsn);
    return lsn.isEmpty()
        ? Place.NONE
        : new Place(lsn + half, "", mark + lsn + half, mark, !afterLastCommit.isEmpty());
  }

  /**
   * Each server numbers its own files. A transaction's GTID is the same on every replica, and in
   * MariaDB its number goes on after a failover.
   */
  private Place binlog() {
    String file = text("file");
    int dot = file.lastIndexOf('.');
    String series = file.substring(0, Math.max(0, dot));
    String fileNumber = padded(file.substring(dot + 1));
    if (fileNumber.isEmpty() || number("pos").isEmpty()) {
      return Place.NONE;
    }
    String mark = series + fileNumber + FeedEvent.FILE_END + number("pos");
    String log = text("server_id") + ":" + series;
    String transaction = "";
    Matcher mariaDb = MARIADB_GTID.matcher(text("gtid"));
    Matcher mySql = MYSQL_GTID.matcher(text("gtid"));
    if (mariaDb.matches()) {
      log = mariaDb.group(1);
      transaction = padded(mariaDb.group(2));
    } else if (mySql.matches()) {
      // The members of a group share one name, and each draws numbers from a block of its own.
      log = text("server_id") + ":" + mySql.group(1);
      transaction = padded(mySql.group(2));
    }
    String position = transaction + mark + ":" + number("row") + half;
    return new Place(position, log, position, mark, false);
  }

  /** Each LSN is hexadecimal, in a fixed width. */
  private Place sqlServer() {
    String commit = hexadecimal("commit_lsn");
    String position =
        commit + " " + hexadecimal("change_lsn") + " " + number("event_serial_no") + half;
    return commit.isEmpty() ? Place.NONE : new Place(position, "", position, commit, true);
  }

  private Place oracle() {
    String commit = number("commit_scn");
    String mark = commit.isEmpty() ? number("scn") : commit;
    String position =
        String.join(
            " ",
            mark,
            hexadecimal("lcr_position"),
            number("scn"),
            number("txSeq"),
            hexadecimal("rs_id"),
            number("ssn"));
    return mark.isEmpty()
        ? Place.NONE
        : new Place(position, "", position, mark, isSnapshot || !commit.isEmpty());
  }

  /** The time and {@code ord} are the cluster's time, which all events of a transaction share. */
  private Place mongoDb(long committed, Fields transaction) {
    if (committed == 0 || (!isSnapshot && number("ord").isEmpty())) {
      return Place.NONE;
    }
    String mark = padded(Long.toString(committed / 1_000_000)) + number("ord");
    String position = mark + padded(textOf(transaction, "total_order"));
    return new Place(position, "", position, mark, false);
  }

  /** Returns 0 unless the object has such a time, in microseconds or milliseconds. */
  private static long micros(Fields object, String name) {
    Long micros = Longs.tryParse(textOf(object, name + "_us"));
    Long millis = Longs.tryParse(textOf(object, name + "_ms"));
    long time =
        micros != null ? micros : millis != null ? LongMath.saturatedMultiply(millis, 1000) : 0;
    return time < 0 || time > LAST_MICROSECOND ? 0 : time;
  }

  private String hexadecimal(String field) {
    String text = text(field).strip().toLowerCase(Locale.ROOT);
    return text.equals("null") ? "" : text;
  }

  private String number(String field) {
    return padded(text(field));
  }

  /** Returns a number in a form that sorts as text, and nothing for any other text. */
  private static String padded(String number) {
    return NUMBER.matcher(number).matches() ? Strings.padStart(number, DIGITS, '0') : "";
  }

  private String text(String field) {
    return textOf(source, field);
  }

  private static String textOf(Fields object, String field) {
    return Strings.nullToEmpty(object.text(field));
  }
}
