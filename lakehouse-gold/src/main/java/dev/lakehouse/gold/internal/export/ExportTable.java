package dev.lakehouse.gold.internal.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.database.Catalog;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.database.Vendor;
import dev.lakehouse.core.internal.pipeline.DatabaseExport;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A table's export to a database. Its rows are deleted and inserted in one transaction, so readers
 * see the old ones or the new, and grants, indexes and views stay. A truncate would show an older
 * snapshot an empty table, and MySQL commits it at once.
 */
public final class ExportTable implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ExportTable.class);

  private static final String CREATED = "Exported by lakehouse (";
  private static final int ROWS_IN_A_BATCH = 2048;
  private static final int CHARACTERS_IN_A_BATCH = 4 << 20;

  private final DatabaseExport export;
  private final String mark;
  private final Vendor vendor;
  private final Connection connection;

  /** Connects. A table that it creates has {@code owner} in its comment, and is known by that. */
  public ExportTable(DatabaseExport export, String owner) throws Unreachable {
    this.export = export;
    mark = CREATED + owner.replaceAll("[^\\p{L}\\p{N}_.-]", "_") + ")";
    vendor = export.database().vendor();
    connection = Connections.open(export.database(), /* writes= */ true);
  }

  public static boolean wasCreatedByAnExport(String comment) {
    return comment.contains(CREATED);
  }

  /** Empty if the table is not there. */
  public Optional<String> comment() throws SQLException {
    return new Catalog(connection).find(table()).map(Catalog.Entry::comment);
  }

  /**
   * Has the table's comment name its lake, if the user may change the comment. One who {@code
   * takesOver} from a lake that it names must be able to.
   */
  public void record(ExportOwner owner, boolean takesOver) throws SQLException {
    String comment = comment().orElse("");
    Optional<ExportOwner> before = ExportOwner.inComment(comment);
    if (!before.equals(Optional.of(owner))) {
      try {
        definitionOf(table()).setComment(owner.addedTo(comment));
        connection.commit();
      } catch (SQLException refused) {
        if (takesOver && before.isPresent()) {
          throw refused;
        }
        LOG.info("Cannot name this lake in the comment of {}", export.place());
      }
    }
  }

  /** Whether the table is there, with this many rows. */
  public boolean holds(long rows) throws SQLException {
    return comment().isPresent()
        && Connections.texts(connection, "select count(*) from " + ownRows(table()))
            .contains(Long.toString(rows));
  }

  /**
   * The caller has made sure that the table is no other lake's. If the export cannot be done as
   * things stand, the message of the {@link IOException} is the rest of a sentence.
   *
   * @param adopts whether to take over a table that another pipeline has created
   */
  public void replace(TableFiles files, ExportOwner owner, boolean adopts)
      throws SQLException, IOException {
    Catalog catalog = new Catalog(connection);
    TableName table = table();
    String name = table.sql(connection);
    List<ExportColumn> columns =
        Arrays.stream(files.schema().fields())
            .map(field -> ExportColumn.of(field, vendor))
            .toList();
    TableDefinition definition = definitionOf(table);
    definition.requireWholeNames(columns);
    Optional<String> found = comment();
    String comment = found.orElse(mark);
    boolean isOurs =
        comment.contains(mark)
            || (wasCreatedByAnExport(comment)
                && (adopts || ExportOwner.inComment(comment).isPresent()));
    if (!isOurs && !export.overwrites()) {
      throw new IOException(
          "that table exists, and this pipeline did not create it. Name another, or set overwrite: true to have its rows replaced.");
    }
    OtherTables others = new OtherTables(connection, vendor, table);
    if (found.isEmpty()) {
      definition.create(catalog, columns, owner.addedTo(mark));
    } else {
      others.requireOutOfReach();
      definition.requireTransactions();
    }
    if (vendor == Vendor.POSTGRES) {
      // Another writer's rows would outlive the delete. Readers go on.
      execute("lock table " + ownRows(table) + " in exclusive mode");
      definition.identifyRowsForReplicas();
    }
    List<JdbcColumn> present = catalog.columnsOf(table);
    List<String> changes = isOurs ? definition.changes(present, columns) : List.of();
    List<String> drops = isOurs ? definition.drops(present, columns) : List.of();
    List<String> both = ImmutableList.copyOf(Iterables.concat(changes, drops));
    if (vendor == Vendor.MYSQL
        && changes.stream().anyMatch(clause -> clause.startsWith("modify"))) {
      others.requireNoKeysOrTriggers();
      swap(table, both, columns, files);
      return;
    }
    if (vendor == Vendor.POSTGRES) {
      // Its columns change inside the transaction, and most cheaply while there are no rows.
      deleteRows(table);
      definition.alter(both);
      insert(name, columns, files);
      others.requireUntouched();
    } else {
      // A change of columns commits, so the rows must be whole at each one.
      definition.alter(changes);
      deleteRows(table);
      insert(name, columns, files);
      connection.commit();
      definition.alter(drops);
    }
    connection.commit();
  }

  /** Some drivers commit on closing. */
  @Override
  public void close() throws SQLException {
    try (connection) {
      connection.rollback();
    }
  }

  private void deleteRows(TableName table) throws SQLException {
    // MySQL hides the foreign keys of tables that the user may not see, and cascades all the same.
    if (vendor == Vendor.MYSQL) {
      execute("set foreign_key_checks = 0");
    }
    execute("delete from " + ownRows(table));
    if (vendor == Vendor.MYSQL) {
      execute("set foreign_key_checks = 1");
    }
  }

  /** In PostgreSQL a table's name also stands for the tables that inherit from it. */
  private String ownRows(TableName table) throws SQLException {
    String name = table.sql(connection);
    boolean isPlain =
        vendor == Vendor.POSTGRES
            && Connections.texts(
                    connection, "select relkind from pg_class where oid = ?::regclass", name)
                .contains("r");
    return isPlain ? "only " + name : name;
  }

  /**
   * The old values may not fit a new type. MySQL renames two tables at once, and keeps grants and
   * views by name.
   */
  private void swap(
      TableName table, List<String> clauses, List<ExportColumn> columns, TableFiles files)
      throws SQLException, IOException {
    String stem =
        "_lakehouse_"
            + Hashing.sha256().hashString(table.name(), UTF_8).toString().substring(0, 16);
    String name = table.sql(connection);
    TableName copy = new TableName(table.schema(), stem + "_new");
    String next = copy.sql(connection);
    String old = new TableName(table.schema(), stem + "_old").sql(connection);
    execute("drop table if exists " + next + ", " + old);
    execute("create table " + next + " like " + name);
    definitionOf(copy).alter(clauses);
    insert(next, columns, files);
    connection.commit();
    execute("rename table " + name + " to " + old + ", " + next + " to " + name);
    execute("drop table " + old);
  }

  private void insert(String table, List<ExportColumn> columns, TableFiles files)
      throws SQLException, IOException {
    StringJoiner names = new StringJoiner(", ", " (", ")");
    for (ExportColumn column : columns) {
      names.add(Connections.identifier(connection, column.name()));
    }
    String values = " values (?" + ", ?".repeat(columns.size() - 1) + ")";
    try (Rows rows = TableRows.all(files);
        PreparedStatement insert =
            connection.prepareStatement("insert into " + table + names + values)) {
      int waiting = 0;
      long characters = 0;
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        for (int i = 0; i < row.size(); i++) {
          Object value = row.get(i);
          vendor.bind(insert, i + 1, value);
          characters +=
              value instanceof String text
                  ? text.length()
                  : value instanceof byte[] bytes ? bytes.length : 0;
        }
        insert.addBatch();
        if (++waiting == ROWS_IN_A_BATCH || characters >= CHARACTERS_IN_A_BATCH) {
          insert.executeBatch();
          waiting = 0;
          characters = 0;
        }
      }
      insert.executeBatch();
    }
  }

  private TableName table() throws SQLException {
    return new Catalog(connection).qualified(export.table());
  }

  private TableDefinition definitionOf(TableName table) {
    return new TableDefinition(connection, vendor, table);
  }

  private void execute(String sql) throws SQLException {
    Connections.execute(connection, sql);
  }
}
