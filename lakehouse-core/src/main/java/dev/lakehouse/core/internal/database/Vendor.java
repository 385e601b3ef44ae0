package dev.lakehouse.core.internal.database;

import com.google.common.base.Splitter;
import dev.lakehouse.core.text.Cells;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What differs between databases. All but the first two get standard SQL. */
public enum Vendor {
  POSTGRES,
  /** MariaDB too. */
  MYSQL,
  SQL_SERVER,
  ORACLE,
  SQLITE,
  H2,
  OTHER;

  static Vendor of(String url) {
    return switch (Splitter.on(':').splitToList(url).get(1)) {
      case "postgresql" -> POSTGRES;
      case "mariadb", "mysql" -> MYSQL;
      case "sqlserver" -> SQL_SERVER;
      case "oracle" -> ORACLE;
      case "sqlite" -> SQLITE;
      case "h2" -> H2;
      default -> OTHER;
    };
  }

  /** Settings of the driver, which the URL can override. */
  Map<String, String> defaults() {
    return switch (this) {
      case POSTGRES ->
          Map.ofEntries(
              Map.entry("ApplicationName", "lakehouse"),
              Map.entry("tcpKeepAlive", "true"),
              Map.entry("binaryTransfer", "false"),
              Map.entry("reWriteBatchedInserts", "true"));
      // Otherwise a tinyint(1) of 5 is true, a year is a date, and a float has six digits.
      case MYSQL ->
          Map.of("tinyInt1isBit", "false", "yearIsDateType", "false", "useServerPrepStmts", "true");
      default -> Map.of();
    };
  }

  /**
   * Makes a transaction independent of the time zones of the JVM and the server, and has it refuse
   * a value that does not fit.
   */
  List<String> preamble(boolean writes) {
    return switch (this) {
      // A cursor's rows must be newer than its list of open transactions.
      case POSTGRES ->
          List.of("set local time zone 'UTC'", "set transaction isolation level read committed");
      case MYSQL ->
          List.of(
              "set time_zone = '+00:00'",
              writes
                  ? "set sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'STRICT_ALL_TABLES')"
                  : "set session transaction read only");
      default -> List.of();
    };
  }

  /**
   * Binds text, a number, a truth value, bytes or a time. Drivers take a time without a zone
   * through the JVM's, where some hours do not exist.
   */
  public void bind(PreparedStatement statement, int index, @Nullable Object value)
      throws SQLException {
    if (value == null) {
      statement.setNull(index, this == POSTGRES ? Types.OTHER : Types.NULL);
    } else if (value instanceof byte[] bytes) {
      statement.setBytes(index, bytes);
    } else if (this == POSTGRES) {
      // The server reads it as the column's own type, so that an index serves.
      statement.setObject(index, Cells.text(value), Types.OTHER);
    } else if (this == MYSQL && value instanceof Temporal) {
      statement.setString(index, Cells.text(value).replace('T', ' ').replace("Z", ""));
    } else if (value instanceof List<?> || value instanceof Map<?, ?>) {
      statement.setString(index, Cells.text(value));
    } else {
      statement.setObject(
          index, value instanceof Instant time ? time.atOffset(ZoneOffset.UTC) : value);
    }
  }
}
