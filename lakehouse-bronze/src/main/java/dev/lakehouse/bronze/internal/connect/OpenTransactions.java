package dev.lakehouse.bronze.internal.connect;

import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.Vendor;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The transactions that were open in a database just before a read, and may yet commit a row below
 * its end. The cursor moves there only after they have ended, which needs no clock.
 *
 * @param ids PostgreSQL's virtual ids, Oracle's ids, or the hours in which unseen ones may be open
 * @param oldestId no transaction of PostgreSQL that has no session here, as on a standby or once it
 *     is prepared, has a lower real id
 * @param nextId above the real id of each that wrote before the latest commit
 * @param idleSince when the oldest began that is not among the ids, since it has written nothing
 *     that the source reads. It may still write a row with that time
 * @param isIncomplete whether the server has others that it does not show
 */
record OpenTransactions(
    List<String> ids,
    long oldestId,
    long nextId,
    Optional<Instant> idleSince,
    boolean isIncomplete) {
  /** How long a transaction that no server shows is waited for, beyond the overlap. */
  static final Duration UNSEEN = Duration.ofHours(1);

  /**
   * Leaves out other databases, the server's own workers, and our other reads. Every user may see
   * the locks, and our own show which tables a query or a view reads. A write to a partition does
   * not lock its parent.
   */
  private static final String IN_SESSIONS =
      """
      with locks as (select * from pg_locks)
      select l.virtualxid, a.xact_start, l.virtualtransaction in (
        select virtualtransaction from locks where mode <> 'AccessShareLock' and relation in (
          select relation from locks where pid = pg_backend_pid()
          union select inhrelid from pg_inherits
          union select seqrelid from pg_sequence))
      from locks l left join pg_stat_activity a on a.pid = l.pid
      where l.locktype = 'virtualxid' and l.mode = 'ExclusiveLock' and l.pid <> pg_backend_pid()
        and (a.pid is null or (a.datname = current_database() and a.usesysid is not null
          and (a.application_name is distinct from 'lakehouse' or a.backend_xid is not null)))
      """;

  private static final String REAL_IDS =
      """
      select unnest(array[
        case when pg_is_in_recovery() or exists (select 1 from pg_prepared_xacts where database = current_database())
          then txid_snapshot_xmin(s) else txid_snapshot_xmax(s) end,
        txid_snapshot_xmax(s)])
      from txid_current_snapshot() s
      """;

  /** Queries that give a row if the source is a copy of rows whose writers are elsewhere. */
  private static final Map<Vendor, String> IS_REPLICA =
      Map.of(
          Vendor.POSTGRES,
          """
          select 1 where pg_is_in_recovery() or exists (select 1 from pg_subscription_rel)
          union select 1 from pg_locks join pg_class c on c.oid = relation
          where pid = pg_backend_pid() and relkind in ('f', 'm')
          """,
          Vendor.MYSQL,
          "show global variables where variable_name in ('read_only', 'innodb_read_only', 'gtid_slave_pos', 'wsrep_on') and value not in ('OFF', '')",
          Vendor.SQL_SERVER,
          "select 1 where databasepropertyex(db_name(), 'Updateability') = 'READ_ONLY'",
          Vendor.ORACLE,
          "select 1 from dual where sys_context('userenv', 'database_role') <> 'PRIMARY'");

  /**
   * Call it in the transaction that has asked for the source's columns.
   *
   * @param isSerial whether the cursor's values come from a sequence
   */
  static OpenTransactions in(
      Connection connection, Vendor vendor, CursorScale scale, boolean isSerial, Instant now)
      throws SQLException {
    List<String> ids = new ArrayList<>();
    List<String> bounds = List.of("0", "0");
    Optional<Instant> idleSince = Optional.empty();
    if (vendor == Vendor.POSTGRES) {
      idleSince = addSessions(connection, scale, isSerial, ids);
      bounds = Connections.texts(connection, REAL_IDS);
    }
    boolean isIncomplete = vendor == Vendor.OTHER;
    try {
      if (vendor == Vendor.ORACLE) {
        ids.addAll(Connections.texts(connection, "select rawtohex(xid) from gv$transaction"));
      }
      String isReplica = IS_REPLICA.get(vendor);
      isIncomplete |= isReplica != null && !Connections.texts(connection, isReplica).isEmpty();
    } catch (SQLException withheld) {
      if (vendor == Vendor.POSTGRES) {
        throw withheld;
      }
      isIncomplete = true;
    }
    if (isIncomplete && scale == CursorScale.NUMBER) {
      // Two such lists share an hour until a whole one lies between them.
      long hour = now.getEpochSecond() / UNSEEN.toSeconds();
      ids.addAll(List.of("hour " + (hour - 1), "hour " + hour));
    }
    return new OpenTransactions(
        ids, Long.parseLong(bounds.get(0)), Long.parseLong(bounds.get(1)), idleSince, isIncomplete);
  }

  /**
   * Adds the ids of the transactions that may have a row with any value of the cursor. One that has
   * not written will take its ids from the sequence later, and its times from its start on.
   */
  private static Optional<Instant> addSessions(
      Connection connection, CursorScale scale, boolean isSerial, List<String> ids)
      throws SQLException {
    List<Instant> idle = new ArrayList<>();
    try (Statement statement = connection.createStatement();
        ResultSet sessions = statement.executeQuery(IN_SESSIONS)) {
      while (sessions.next()) {
        OffsetDateTime began = sessions.getObject(2, OffsetDateTime.class);
        if (sessions.getBoolean(3) || (scale == CursorScale.NUMBER ? !isSerial : began == null)) {
          ids.add(sessions.getString(1));
        } else if (scale != CursorScale.NUMBER) {
          idle.add(began.toInstant());
        }
      }
    }
    return idle.stream().min(Instant::compareTo);
  }

  boolean isEmpty() {
    return ids.isEmpty() && oldestId == nextId;
  }

  /** Whether one of the transactions that an earlier read found is among these. */
  boolean includeAnyOf(Position.Waiting earlier) {
    return !Collections.disjoint(ids, earlier.transactions())
        || oldestId < Math.min(nextId, earlier.nextId());
  }
}
