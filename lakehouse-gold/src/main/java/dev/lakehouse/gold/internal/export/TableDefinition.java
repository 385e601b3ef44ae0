package dev.lakehouse.gold.internal.export;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.database.Catalog;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.database.Vendor;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/** The definition of a database's table that is exported to: its columns, comment and settings. */
record TableDefinition(Connection connection, Vendor vendor, TableName table) {
  void create(Catalog catalog, List<ExportColumn> columns, String comment) throws SQLException {
    if (table.schema().isPresent() && !catalog.hasSchema(table.schema().get())) {
      execute("create schema " + quoted(table.schema().get()));
    }
    StringJoiner definitions = new StringJoiner(", ", " (", ")");
    for (ExportColumn column : columns) {
      definitions.add(quoted(column.name()) + " " + column.declared());
    }
    String create = "create table " + table.sql(connection) + definitions;
    if (vendor == Vendor.MYSQL) {
      execute(create + " engine = InnoDB default charset = utf8mb4 comment = " + literal(comment));
    } else {
      execute(create);
      setComment(comment);
    }
  }

  void setComment(String comment) throws SQLException {
    String name = table.sql(connection);
    execute(
        vendor == Vendor.MYSQL
            ? "alter table " + name + " comment = " + literal(comment)
            : "comment on table " + name + " is " + literal(comment));
  }

  /** A comment cannot be a statement's parameter. */
  private String literal(String text) throws SQLException {
    if (vendor == Vendor.POSTGRES) {
      return Connections.texts(connection, "select quote_literal(?)", text).get(0);
    }
    boolean escapes =
        vendor == Vendor.MYSQL
            && !Connections.texts(connection, "select @@sql_mode")
                .get(0)
                .contains("NO_BACKSLASH_ESCAPES");
    return "'" + (escapes ? text.replace("\\", "\\\\") : text).replace("'", "''") + "'";
  }

  /** The clauses that add the missing columns, and give the others their types. */
  List<String> changes(List<JdbcColumn> present, List<ExportColumn> columns) throws SQLException {
    List<String> clauses = new ArrayList<>();
    for (ExportColumn column : columns) {
      Optional<JdbcColumn> old = present.stream().filter(each -> isSame(each, column)).findFirst();
      String name = quoted(column.name());
      if (old.isEmpty()) {
        clauses.add("add " + name + " " + column.declared());
      } else if (!column.fits(old.get())) {
        clauses.add(
            switch (vendor) {
              case POSTGRES ->
                  "alter column " + name + " type " + column.declared() + " using null";
              case MYSQL -> "modify " + name + " " + column.declared();
              default -> "alter column " + name + " set data type " + column.declared();
            });
      }
    }
    return clauses;
  }

  List<String> drops(List<JdbcColumn> present, List<ExportColumn> columns) throws SQLException {
    List<String> clauses = new ArrayList<>();
    for (JdbcColumn old : present) {
      if (columns.stream().noneMatch(column -> isSame(old, column))) {
        clauses.add("drop column " + quoted(old.name()));
      }
    }
    return clauses;
  }

  private boolean isSame(JdbcColumn old, ExportColumn column) {
    return vendor == Vendor.MYSQL
        ? old.name().equalsIgnoreCase(column.name())
        : old.name().equals(column.name());
  }

  void alter(List<String> clauses) throws SQLException {
    for (String clause : clauses) {
      execute("alter table " + table.sql(connection) + " " + clause);
    }
  }

  /** PostgreSQL deletes from a published table only if it can tell subscribers which rows went. */
  void identifyRowsForReplicas() throws SQLException {
    String name = table.sql(connection);
    for (String published :
        Connections.texts(
            connection,
            """
            select c.oid::regclass::text from pg_class c
            where (c.oid = ?::regclass or c.oid in (select relid from pg_partition_tree(?::regclass)))
              and c.relkind = 'r' and c.relreplident <> 'f'
              and pg_get_replica_identity_index(c.oid) is null
              and exists (
                select from pg_publication_tables p
                where format('%I.%I', p.schemaname, p.tablename)::text in (
                  select format('%s.%I', a.relnamespace::regnamespace, a.relname) from pg_class a
                  where a.oid = c.oid or a.oid in (select relid from pg_partition_ancestors(c.oid))))
            """,
            name,
            name)) {
      execute("alter table " + published + " replica identity full");
    }
  }

  /** PostgreSQL would cut a long name short, and say nothing. */
  void requireWholeNames(List<ExportColumn> columns) throws SQLException, IOException {
    int most = connection.getMetaData().getMaxColumnNameLength();
    for (String name :
        Iterables.concat(List.of(table.name()), Lists.transform(columns, ExportColumn::name))) {
      if (vendor == Vendor.POSTGRES && name.getBytes(UTF_8).length > most) {
        throw new IOException(
            "the name "
                + quote(name)
                + " has more than the "
                + most
                + " bytes that the database keeps. Shorten it.");
      }
    }
  }

  void requireTransactions() throws SQLException, IOException {
    if (vendor != Vendor.MYSQL) {
      return;
    }
    List<String> engines =
        Connections.texts(
            connection,
            "select t.engine from information_schema.tables t join information_schema.engines e on e.engine = t.engine where table_schema = ? and table_name = ? and e.transactions <> 'YES'",
            table.schema().orElse(""),
            table.name());
    if (!engines.isEmpty()) {
      throw new IOException(
          "its engine "
              + engines.get(0)
              + " has no transactions, so readers would see it half filled. Change it to InnoDB.");
    }
  }

  private String quoted(String name) throws SQLException {
    return Connections.identifier(connection, name);
  }

  private void execute(String sql) throws SQLException {
    Connections.execute(connection, sql);
  }
}
