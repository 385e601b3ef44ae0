package dev.lakehouse.core.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.text.Cells;
import java.math.BigInteger;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A column of a result, and how its values become text that no time zone or locale has touched.
 *
 * @param index from 1
 * @param type the type of a contract that holds its values, which is text for numbers that no
 *     decimal holds
 * @param hasNanoseconds whether it is a time with more decimals than that type keeps
 */
public record JdbcColumn(
    int index, String name, Kind kind, String type, boolean hasNanoseconds, Vendor vendor) {
  private static final int MOST_DIGITS = 38;
  private static final int MICRO_DIGITS = 6;
  private static final int DATE_LENGTH = 10;
  private static final Pattern QUOTED_DATE = Pattern.compile("'(\\d{4}-\\d\\d-\\d\\d[^']*)'");

  /** By a part of the declared name. The first that is found counts. */
  private static final ImmutableMap<String, Integer> SQLITE_TYPES =
      ImmutableMap.<String, Integer>builder()
          .put("int", Types.BIGINT)
          .put("blob", Types.BLOB)
          .put("real", Types.DOUBLE)
          .put("floa", Types.DOUBLE)
          .put("doub", Types.DOUBLE)
          .put("bool", Types.BOOLEAN)
          .put("datetime", Types.TIMESTAMP)
          .put("timestamp", Types.TIMESTAMP)
          .put("date", Types.DATE)
          .put("num", Types.NUMERIC)
          .put("dec", Types.NUMERIC)
          .buildOrThrow();

  /** How a value is fetched. */
  public enum Kind {
    TEXT,
    JSON,
    ARRAY,
    /** As Base64. */
    BYTES,
    BOOLEAN,
    /** MySQL's bit field, as a number. */
    BITS,
    EXACT,
    APPROXIMATE,
    DATE,
    LOCAL_TIME,
    INSTANT
  }

  public static List<JdbcColumn> allOf(ResultSetMetaData meta, Vendor vendor) throws SQLException {
    List<JdbcColumn> columns = new ArrayList<>();
    for (int index = 1; index <= meta.getColumnCount(); index++) {
      columns.add(of(meta, index, vendor));
    }
    return columns;
  }

  /**
   * The value in the current row. One that Java has no form for, such as {@code infinity}, stays as
   * the database writes it.
   */
  public @Nullable String text(ResultSet row) throws SQLException {
    try {
      return vendor == Vendor.SQLITE ? asStored(row.getObject(index)) : fetch(row);
    } catch (SQLDataException refused) {
      // MariaDB keeps dates such as 2024-02-00, which its driver gives only in a complaint.
      Matcher date = QUOTED_DATE.matcher(String.valueOf(refused.getMessage()));
      if (vendor == Vendor.MYSQL && date.find()) {
        return date.group(1);
      }
      throw refused;
    }
  }

  /** In SQLite any column holds any value, and the driver would convert it to the column's type. */
  private @Nullable String asStored(@Nullable Object value) {
    if (kind == Kind.BOOLEAN && value instanceof Integer number && (number == 0 || number == 1)) {
      return Boolean.toString(number == 1);
    }
    if (kind == Kind.BYTES && value != null && !(value instanceof byte[])) {
      return Cells.text(value.toString().getBytes(UTF_8));
    }
    return textOf(value);
  }

  private @Nullable String fetch(ResultSet row) throws SQLException {
    return switch (kind) {
      case TEXT, JSON, EXACT, APPROXIMATE -> row.getString(index);
      case BOOLEAN -> {
        boolean value = row.getBoolean(index);
        yield row.wasNull() ? null : Boolean.toString(value);
      }
      case BYTES, BITS -> {
        byte[] bytes = row.getBytes(index);
        yield bytes == null
            ? null
            : Cells.text(kind == Kind.BITS ? new BigInteger(1, bytes).toString() : bytes);
      }
      case ARRAY -> {
        Array array = row.getArray(index);
        yield array == null ? null : json(array);
      }
      case DATE ->
          vendor == Vendor.POSTGRES || vendor == Vendor.MYSQL
              ? row.getString(index)
              : textOf(row.getObject(index, LocalDate.class));
      case LOCAL_TIME, INSTANT ->
          vendor == Vendor.POSTGRES ? inIsoForm(row.getString(index)) : time(row);
    };
  }

  private static JdbcColumn of(ResultSetMetaData meta, int index, Vendor vendor)
      throws SQLException {
    String own = Strings.nullToEmpty(meta.getColumnTypeName(index)).toLowerCase(Locale.ROOT);
    boolean isSqlite = vendor == Vendor.SQLITE;
    int code = isSqlite ? codeInSqlite(own) : meta.getColumnType(index);
    Kind kind = kindOf(code, own, vendor);
    boolean isUnsigned = !isSqlite && own.contains("unsigned");
    String type =
        switch (kind) {
          case TEXT, JSON, ARRAY -> "string";
          case BYTES -> "binary";
          case BOOLEAN -> "boolean";
          case BITS -> "decimal(20,0)";
          case DATE -> "date";
          case LOCAL_TIME -> "timestamp_ntz";
          case INSTANT -> "timestamp";
          case APPROXIMATE -> code == Types.REAL ? "float" : "double";
          case EXACT ->
              switch (code) {
                case Types.BIGINT -> isUnsigned && own.startsWith("big") ? "decimal(20,0)" : "long";
                case Types.NUMERIC, Types.DECIMAL ->
                    // SQLite holds no value to a declared size.
                    isSqlite ? "string" : decimal(meta.getPrecision(index), meta.getScale(index));
                default -> isUnsigned ? "long" : "int";
              };
        };
    boolean hasNanoseconds = type.startsWith("timestamp") && meta.getScale(index) > MICRO_DIGITS;
    return new JdbcColumn(index, meta.getColumnLabel(index), kind, type, hasNanoseconds, vendor);
  }

  /**
   * By SQLite's rules of affinity, under which every number has 64 bits. Its driver goes by the
   * value in the first row.
   */
  private static int codeInSqlite(String declared) {
    return SQLITE_TYPES.entrySet().stream()
        .filter(type -> declared.contains(type.getKey()))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(Types.VARCHAR);
  }

  private static Kind kindOf(int code, String own, Vendor vendor) {
    if (own.equals("json") || own.equals("jsonb")) {
      return Kind.JSON;
    }
    if (vendor == Vendor.POSTGRES && (own.equals("money") || own.equals("bit"))) {
      return Kind.TEXT;
    }
    if (vendor == Vendor.MYSQL && own.equals("bit")) {
      return Kind.BITS;
    }
    return switch (code) {
      case Types.ARRAY -> Kind.ARRAY;
      case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB ->
          own.equals("uuid") ? Kind.TEXT : Kind.BYTES;
      case Types.BOOLEAN, Types.BIT -> Kind.BOOLEAN;
      case Types.TINYINT,
          Types.SMALLINT,
          Types.INTEGER,
          Types.BIGINT,
          Types.NUMERIC,
          Types.DECIMAL ->
          Kind.EXACT;
      case Types.REAL, Types.FLOAT, Types.DOUBLE -> Kind.APPROXIMATE;
      case Types.DATE -> Kind.DATE;
      case Types.TIMESTAMP_WITH_TIMEZONE -> Kind.INSTANT;
      case Types.TIMESTAMP ->
          own.equals(vendor == Vendor.MYSQL ? "timestamp" : "timestamptz")
              ? Kind.INSTANT
              : Kind.LOCAL_TIME;
      default -> Kind.TEXT;
    };
  }

  private static String decimal(int digits, int scale) {
    return digits < 1 || digits > MOST_DIGITS || scale < 0 || scale > digits
        ? "string"
        : "decimal(" + digits + "," + scale + ")";
  }

  /** From PostgreSQL's own text, as in {@code 2024-03-31 02:30:00+00}. */
  private static @Nullable String inIsoForm(@Nullable String text) {
    if (text == null
        || text.length() <= DATE_LENGTH
        || text.charAt(DATE_LENGTH) != ' '
        || text.endsWith("BC")) {
      return text;
    }
    String iso = text.replace(' ', 'T');
    return iso.endsWith("+00") ? iso.substring(0, iso.length() - "+00".length()) + "Z" : iso;
  }

  private @Nullable String time(ResultSet row) throws SQLException {
    if (vendor != Vendor.MYSQL) {
      if (kind == Kind.LOCAL_TIME) {
        return textOf(row.getObject(index, LocalDateTime.class));
      }
      OffsetDateTime time = row.getObject(index, OffsetDateTime.class);
      return time == null ? null : time.toInstant().toString();
    }
    if (!isOnTheCalendar(row)) {
      return row.getString(index);
    }
    // Without a calendar the value may go through the JVM's zone, where some hours do not exist.
    Timestamp time =
        row.getTimestamp(index, GregorianCalendar.from(Instant.EPOCH.atZone(ZoneOffset.UTC)));
    return Cells.text(
        kind == Kind.INSTANT
            ? time.toInstant()
            : LocalDateTime.ofInstant(time.toInstant(), ZoneOffset.UTC));
  }

  /**
   * False for null, and for a day such as 2024-02-00, which a calendar would move. For a date of
   * zeros, MariaDB's driver gives null and MySQL's throws.
   */
  private boolean isOnTheCalendar(ResultSet row) {
    try {
      return row.getObject(index, LocalDateTime.class) != null;
    } catch (SQLException | DateTimeException noSuchDay) {
      return false;
    }
  }

  private String json(Array array) throws SQLException {
    StringJoiner items = new StringJoiner(",", "[", "]");
    try (ResultSet elements = array.getResultSet()) {
      JdbcColumn element = of(elements.getMetaData(), 2, vendor);
      while (elements.next()) {
        String text = element.text(elements);
        boolean isJson =
            text == null
                || switch (element.kind) {
                  case JSON, ARRAY, BOOLEAN -> true;
                  case EXACT, APPROXIMATE -> Character.isDigit(text.charAt(text.length() - 1));
                  default -> false;
                };
        items.add(isJson ? String.valueOf(text) : Cells.json(text).toString());
      }
    }
    return items.toString();
  }

  private static @Nullable String textOf(@Nullable Object value) {
    return value == null ? null : Cells.exactText(value);
  }
}
