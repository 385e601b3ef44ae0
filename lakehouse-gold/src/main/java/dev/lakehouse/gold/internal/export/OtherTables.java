package dev.lakehouse.gold.internal.export;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.database.Vendor;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps an export to {@code table} from changing a row of any other table. */
record OtherTables(Connection connection, Vendor vendor, TableName table) {
  private static final String TRIGGER_RIGHTS_IN_MYSQL =
      """
      select grantee from (
        select grantee, privilege_type from information_schema.user_privileges
        union all select grantee, privilege_type from information_schema.schema_privileges
          where ? like table_schema
        union all select grantee, privilege_type from information_schema.table_privileges
          where table_schema = ? and table_name = ?) rights
      where privilege_type = 'TRIGGER' and replace(grantee, '''', '') = current_user()
      """;

  private static final String REFERENCE_RIGHTS_IN_ORACLE =
      """
      select grantee from user_tab_privs_made where table_name = ? and privilege = 'REFERENCES'
      union select grantee from user_col_privs_made where table_name = ? and privilege = 'REFERENCES'
      """;

  private static final String TRIGGERS_IN_ORACLE =
      """
      select trigger_name from all_triggers
      where table_owner = ? and table_name = ? and status = 'ENABLED'
        and (triggering_event like '%INSERT%' or triggering_event like '%DELETE%')
      """;

  /** Refuses, before anything is written, what the database's catalog shows to be a danger. */
  void requireOutOfReach() throws SQLException, IOException {
    for (Map.Entry<TableName, Boolean> referrer : referrers().entrySet()) {
      String other = "table " + quote(referrer.getKey().toString());
      if (referrer.getValue()) {
        throw new IOException(
            other
                + " refers to it with ON DELETE CASCADE, SET NULL or SET DEFAULT, so replacing its rows would change that table's. Drop that foreign key, or export to another table.");
      }
      if (vendor == Vendor.MYSQL && !referrer.getKey().equals(table)) {
        // The delete runs without checks of foreign keys.
        throw new IOException(
            other
                + " refers to it, and could be left with rows that refer to none. Drop that foreign key, or export to another table.");
      }
    }
    if (vendor == Vendor.POSTGRES) {
      return;
    }
    if (isAViewOrSynonym()) {
      throw new IOException(
          "it is a view or a synonym, whose rows are those of other tables. Export to a table.");
    }
    List<String> triggers =
        switch (vendor) {
          case SQL_SERVER -> triggersInSqlServer();
          case ORACLE -> triggersInOracle();
          case MYSQL, H2 -> triggers("event_manipulation <> 'UPDATE' and ");
          default ->
              throw new IOException(
                  "its triggers cannot be listed in this kind of database. Export to a file.");
        };
    if (!triggers.isEmpty()) {
      throw new IOException(
          "its trigger "
              + quote(triggers.get(0))
              + " would run for each row, and could change other tables. Drop it, or export to another table.");
    }
  }

  /**
   * Refuses a transaction of PostgreSQL that has written to another table, be it by a trigger, a
   * rule, a view or inheritance. Every write takes a lock that lasts until the commit.
   */
  void requireUntouched() throws SQLException, IOException {
    Connections.execute(connection, "set constraints all immediate");
    String name = table.sql(connection);
    List<String> written =
        texts(
            """
            select c.oid::regclass::text from pg_locks l join pg_class c on c.oid = l.relation
            where l.pid = pg_backend_pid() and l.mode in ('RowExclusiveLock', 'AccessExclusiveLock')
              and c.relkind in ('r', 'p', 'f', 'm') and c.relpersistence <> 't'
              and c.relnamespace <> 'pg_catalog'::regnamespace and c.oid <> ?::regclass
              and c.oid not in (select relid from pg_partition_tree(?::regclass))
              and c.oid not in (select relid from pg_partition_ancestors(?::regclass))
            order by 1
            """,
            name,
            name,
            name);
    if (!written.isEmpty()) {
      throw new IOException(
          "replacing its rows would change table "
              + quote(written.get(0))
              + " too, through a trigger, a rule, a view, a foreign key or inheritance. Remove that link, or export to another table.");
    }
  }

  /** MySQL does not copy these with a table. */
  void requireNoKeysOrTriggers() throws SQLException, IOException {
    try (ResultSet keys =
        connection.getMetaData().getImportedKeys(catalog(), schema(), table.name())) {
      if (keys.next() || !referrers().isEmpty() || !triggers("").isEmpty()) {
        throw new IOException(
            "a column gets another type, which takes a copy of the table, and the copy would lose its foreign keys and triggers. Change the column's type yourself, or drop those.");
      }
    }
  }

  /**
   * The tables whose foreign keys refer to this one, as far as the user may see them. Each is true
   * if a delete here deletes or changes its rows.
   */
  private Map<TableName, Boolean> referrers() throws SQLException {
    Map<TableName, Boolean> referrers = new LinkedHashMap<>();
    try (ResultSet keys =
        connection.getMetaData().getExportedKeys(catalog(), schema(), table.name())) {
      while (keys.next()) {
        if (!table.name().equalsIgnoreCase(keys.getString("PKTABLE_NAME"))) {
          continue;
        }
        TableName other =
            new TableName(
                Optional.ofNullable(
                    keys.getString(vendor == Vendor.MYSQL ? "FKTABLE_CAT" : "FKTABLE_SCHEM")),
                keys.getString("FKTABLE_NAME"));
        int rule = keys.getInt("DELETE_RULE");
        boolean acts =
            rule != DatabaseMetaData.importedKeyNoAction
                && rule != DatabaseMetaData.importedKeyRestrict;
        referrers.merge(other, acts && !other.equals(table), Boolean::logicalOr);
      }
    }
    return referrers;
  }

  private List<String> triggers(String condition) throws SQLException, IOException {
    String schema = table.schema().orElse("");
    // MariaDB shows them to whoever may write to the table.
    if (vendor == Vendor.MYSQL
        && !texts("select version()").get(0).contains("MariaDB")
        && texts(TRIGGER_RIGHTS_IN_MYSQL, schema, schema, table.name()).isEmpty()) {
      throw unseen("its triggers", "Grant TRIGGER on it to the user, not to a role");
    }
    return texts(
        "select trigger_name from information_schema.triggers where "
            + condition
            + "event_object_schema = ? and event_object_table = ?",
        schema,
        table.name());
  }

  /** Its catalog leaves out what the user has no right to, but a table's own properties tell. */
  private List<String> triggersInSqlServer() throws SQLException, IOException {
    if (!hasProperty("TableHasInsertTrigger", "0") || !hasProperty("TableHasDeleteTrigger", "0")) {
      List<String> names =
          texts(
              "select name from sys.triggers where parent_id = object_id(?)",
              table.sql(connection));
      if (names.isEmpty()) {
        throw unseen("its triggers", "Grant VIEW DEFINITION on it");
      }
      return names;
    }
    if (hasProperty("TableTemporalType", "2")) {
      throw new IOException(
          "it is system-versioned, so its old rows would go into its history table. Export to another table.");
    }
    if (!hasProperty("TableHasForeignRef", "0")
        && !texts("select has_perms_by_name(quotename(db_name()), 'DATABASE', 'VIEW DEFINITION')")
            .contains("1")) {
      throw unseen("all foreign keys that refer to it", "Grant VIEW DEFINITION on the database");
    }
    return List.of();
  }

  private boolean hasProperty(String name, String value) throws SQLException {
    return texts("select objectproperty(object_id(?), '" + name + "')", table.sql(connection))
        .contains(value);
  }

  /** Only a table's owner is sure to see its triggers, and not the foreign keys of other users. */
  private List<String> triggersInOracle() throws SQLException, IOException {
    String owner = table.schema().orElse("");
    if (!texts("select user from dual").contains(owner)) {
      throw unseen("its triggers", "Connect as its owner");
    }
    if (!texts(REFERENCE_RIGHTS_IN_ORACLE, table.name(), table.name()).isEmpty()) {
      throw unseen("all foreign keys that refer to it", "Revoke REFERENCES on it from other users");
    }
    return texts(TRIGGERS_IN_ORACLE, owner, table.name());
  }

  private static IOException unseen(String what, String remedy) {
    return new IOException(
        "the user may not see "
            + what
            + ", which could change other tables. "
            + remedy
            + ", or export to another table.");
  }

  private boolean isAViewOrSynonym() throws SQLException {
    String[] kinds = {"VIEW", "SYNONYM"};
    ResultSet found = connection.getMetaData().getTables(catalog(), schema(), table.name(), kinds);
    // The name is taken for a pattern, which may match others too.
    return Connections.list(found, row -> row.getString("TABLE_NAME")).contains(table.name());
  }

  private List<String> texts(String query, String... parameters) throws SQLException {
    return Connections.texts(connection, query, parameters);
  }

  private @Nullable String catalog() {
    return vendor == Vendor.MYSQL ? table.schema().orElse(null) : null;
  }

  private @Nullable String schema() {
    return vendor == Vendor.MYSQL ? null : table.schema().orElse(null);
  }
}
