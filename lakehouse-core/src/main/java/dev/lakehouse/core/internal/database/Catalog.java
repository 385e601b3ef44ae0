package dev.lakehouse.core.internal.database;

import com.google.common.base.Strings;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What a database says about its tables. */
public final class Catalog {
  private static final String SYSTEM_SCHEMAS =
      "(?i)information_schema|sys|mysql|performance_schema";

  private final Connection connection;
  private final DatabaseMetaData meta;
  private final boolean hasSchemas;

  /** A table or view, with its schema. */
  public record Entry(TableName table, String comment) {}

  public Catalog(Connection connection) throws SQLException {
    this.connection = connection;
    meta = connection.getMetaData();
    hasSchemas = meta.supportsSchemasInDataManipulation();
  }

  /** With the connection's own schema if it names none. */
  public TableName qualified(TableName table) throws SQLException {
    return table.schema().isPresent() ? table : new TableName(ownSchema(), table.name());
  }

  public Optional<String> ownSchema() throws SQLException {
    return Optional.ofNullable(hasSchemas ? connection.getSchema() : connection.getCatalog());
  }

  public boolean hasSchema(String name) throws SQLException {
    ResultSet all = hasSchemas ? meta.getSchemas() : meta.getCatalogs();
    return Connections.list(all, row -> row.getString(1)).contains(name);
  }

  /** {@code table} must be {@link #qualified}. */
  public Optional<Entry> find(TableName table) throws SQLException {
    boolean heedsCase = meta.supportsMixedCaseQuotedIdentifiers();
    // The name is taken for a pattern, which may match others too.
    return list(table.schema(), table.name().replace('\\', '_'), null).stream()
        .filter(
            entry ->
                heedsCase
                    ? entry.table().equals(table)
                    : entry.table().toString().equalsIgnoreCase(table.toString()))
        .findFirst();
  }

  /** The users' own tables, without the partitions that PostgreSQL lists beside their parent. */
  public List<TableName> tables() throws SQLException {
    Set<TableName> partitions = new HashSet<>();
    if (Vendor.of(meta.getURL()) == Vendor.POSTGRES) {
      partitions.addAll(
          Connections.query(
              connection,
              "select nspname, relname from pg_class c join pg_namespace n on n.oid = c.relnamespace where relispartition",
              row -> new TableName(Optional.of(row.getString(1)), row.getString(2))));
    }
    String[] kinds = {"TABLE", "PARTITIONED TABLE"};
    return list(hasSchemas ? Optional.empty() : ownSchema(), "%", kinds).stream()
        .map(Entry::table)
        .filter(table -> !partitions.contains(table))
        .filter(table -> !table.schema().orElse("").matches(SYSTEM_SCHEMAS))
        .toList();
  }

  public List<String> keyOf(TableName table) throws SQLException {
    String schema = table.schema().orElse(null);
    Map<Integer, String> columns = new TreeMap<>();
    try (ResultSet key =
        meta.getPrimaryKeys(hasSchemas ? null : schema, hasSchemas ? schema : null, table.name())) {
      while (key.next()) {
        columns.put(key.getInt("KEY_SEQ"), key.getString("COLUMN_NAME"));
      }
    }
    return List.copyOf(columns.values());
  }

  public List<JdbcColumn> columnsOf(TableName table) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet none =
            statement.executeQuery("select * from " + table.sql(connection) + " where 1 = 0")) {
      return JdbcColumn.allOf(none.getMetaData(), Vendor.of(meta.getURL()));
    }
  }

  /** Returns the numbers that MySQL sends with leading zeros, which are no part of the value. */
  public Set<String> zeroFilledIn(TableName table) throws SQLException {
    String query = "show columns from " + table.sql(connection) + " where type like '%zerofill'";
    return Vendor.of(meta.getURL()) == Vendor.MYSQL
        ? Set.copyOf(Connections.texts(connection, query))
        : Set.of();
  }

  private List<Entry> list(Optional<String> schema, String pattern, String @Nullable [] types)
      throws SQLException {
    ResultSet found =
        meta.getTables(
            hasSchemas ? null : schema.orElse(null),
            hasSchemas ? schema.map(name -> name.replace('\\', '_')).orElse(null) : null,
            pattern,
            types);
    return Connections.list(
        found,
        row -> {
          String its = row.getString(hasSchemas ? "TABLE_SCHEM" : "TABLE_CAT");
          TableName table = new TableName(Optional.ofNullable(its), row.getString("TABLE_NAME"));
          return new Entry(table, Strings.nullToEmpty(row.getString("REMARKS")));
        });
  }
}
