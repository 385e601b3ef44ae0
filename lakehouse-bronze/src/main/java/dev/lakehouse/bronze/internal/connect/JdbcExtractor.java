package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Throwables;
import com.google.common.primitives.Longs;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.Vendor;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Spans;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOBiConsumer;
import org.jspecify.annotations.Nullable;

/** Reads a table or a query. One statement fetches all rows, so they are one consistent view. */
record JdbcExtractor(SourceSpec source, Upstream.Jdbc jdbc) implements Extractor {
  private static final int FIRST_FETCH = 16;
  private static final int MOST_IN_A_FETCH = 10_000;
  private static final int BYTES_IN_A_FETCH = 8 << 20;
  private static final int BYTES_BESIDE_A_VALUE = 24;

  @Override
  public Extraction read(Earlier earlier, Path folder) throws IOException {
    try (Connection connection = Connections.open(jdbc.database(), /* writes= */ false)) {
      try {
        requireConsistentView(connection);
        return jdbc.cursor().isEmpty()
            ? readWhole(connection, earlier, folder)
            : new CursorRead(this, connection, jdbc.cursor().get(), earlier).into(folder);
      } finally {
        // Closing would first fetch the rest of the rows.
        if (Thread.currentThread().isInterrupted()) {
          connection.abort(Runnable::run);
        }
      }
    } catch (SQLException e) {
      boolean mayQuote = source.isSensitive() && String.valueOf(e.getSQLState()).startsWith("22");
      boolean isSilent = Throwables.getRootCause(e) instanceof SocketTimeoutException;
      throw new Failure(
          isSilent
              ? jdbc.database()
                  + " has sent nothing for "
                  + Spans.text(jdbc.database().timeout())
                  + ". Check the server, or raise \"timeout\"."
              : jdbc.database()
                  + " says: "
                  + (mayQuote ? "SQLSTATE " + e.getSQLState() + "." : jdbc.database().wordsOf(e))
                  + " Check \""
                  + (jdbc.table().isPresent() ? "table\", whose letter case counts," : "query\"")
                  + " and the user's rights.");
    }
  }

  /**
   * Has a connection's next statement see the rows of one moment. A scan under locks alone can miss
   * a row that moves meanwhile, and a missed row counts as deleted.
   */
  private void requireConsistentView(Connection connection) throws SQLException, Failure {
    switch (jdbc.database().vendor()) {
      case SQL_SERVER -> requireRowVersions(connection);
      case MYSQL ->
          Connections.execute(
              connection, "set session transaction isolation level repeatable read");
      case OTHER -> {
        DatabaseMetaData server = connection.getMetaData();
        // Trino's driver claims each level, and most of its connectors refuse all but the default.
        if (server.getDefaultTransactionIsolation() > Connection.TRANSACTION_READ_UNCOMMITTED
            && server.supportsTransactionIsolationLevel(Connection.TRANSACTION_SERIALIZABLE)) {
          connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
        }
      }
      case POSTGRES, ORACLE, SQLITE, H2 -> {
        // Each statement has one snapshot.
      }
    }
  }

  /** A serializable read would do without them, but keep every writer waiting until its end. */
  private static void requireRowVersions(Connection connection) throws SQLException, Failure {
    List<String> levels =
        Connections.texts(
            connection,
            """
            select case when snapshot_isolation_state = 1 then 'snapshot' else 'read committed' end
            from sys.databases where database_id = db_id()
              and (snapshot_isolation_state = 1 or is_read_committed_snapshot_on = 1 or is_read_only = 1)
            """);
    if (levels.isEmpty()) {
      throw new Failure(
          "its database keeps no row versions, so a read beside a writer could miss rows or see them twice. Have its owner run: alter database current set allow_snapshot_isolation on.");
    }
    // A transaction that has read anything cannot become a snapshot.
    connection.rollback();
    Connections.execute(connection, "set transaction isolation level " + levels.get(0));
  }

  private Extraction readWhole(Connection connection, Earlier earlier, Path folder)
      throws SQLException, IOException {
    String sql =
        jdbc.query().isPresent() ? jdbc.query().get() : "select * from " + relation(connection);
    ResultSet rows;
    if (jdbc.database().vendor() == Vendor.MYSQL) {
      // Any other statement gets its values as text, where a float has only six digits.
      PreparedStatement statement = connection.prepareStatement(sql);
      statement.setFetchSize(firstFetch());
      rows = statement.executeQuery();
    } else {
      Statement statement = connection.createStatement();
      statement.setFetchSize(firstFetch());
      rows = statement.executeQuery(sql);
    }
    List<JdbcColumn> columns = JdbcColumn.allOf(rows.getMetaData(), jdbc.database().vendor());
    try (ExtractWriter writer = new ExtractWriter(folder, headOf(columns))) {
      fetch(rows, columns, (cells, row) -> writer.addToContent(row));
      return writer.finishWhole(Position.of(Position.subjectOf(jdbc)), earlier);
    }
  }

  /** The line ends keep a comment in the query from reaching what follows. */
  String relation(Connection connection) throws SQLException {
    return jdbc.table().isPresent()
        ? jdbc.table().get().sql(connection)
        : "(\n" + jdbc.query().orElseThrow() + "\n) q";
  }

  /** MySQL's own driver streams only with this value. */
  int firstFetch() {
    return jdbc.database().url().startsWith("jdbc:mysql:") ? Integer.MIN_VALUE : FIRST_FETCH;
  }

  /**
   * Each fetch is as large as the longest row so far allows. Another thread takes its rows while
   * the server sends the next.
   */
  void fetch(
      ResultSet rows, List<JdbcColumn> columns, IOBiConsumer<@Nullable String[], RowText> taker)
      throws SQLException, IOException {
    long longest = 1;
    int size = firstFetch();
    try (Relay relay = new Relay(taker)) {
      for (long count = 1; rows.next(); count++) {
        @Nullable String[] cells = new String[columns.size()];
        long length = 0;
        for (int i = 0; i < cells.length; i++) {
          String text = columns.get(i).text(rows);
          cells[i] = text;
          length += BYTES_BESIDE_A_VALUE + (text == null ? 0 : text.length());
        }
        relay.add(cells, length);
        longest = Math.max(longest, length);
        long rising =
            Longs.constrainToRange(Long.highestOneBit(count), FIRST_FETCH, MOST_IN_A_FETCH);
        int fitting = (int) Longs.constrainToRange(BYTES_IN_A_FETCH / longest, 1, rising);
        if (size > 0 && fitting != size) {
          size = fitting;
          rows.setFetchSize(size);
        }
      }
      relay.finish();
    }
  }

  static ExtractHead headOf(List<JdbcColumn> columns) throws Failure {
    Map<String, ExtractHead.Column> byName = new LinkedHashMap<>();
    for (JdbcColumn column : columns) {
      ExtractHead.Kind kind =
          switch (column.kind()) {
            case TEXT -> ExtractHead.Kind.TEXT;
            case JSON, ARRAY -> ExtractHead.Kind.JSON;
            default -> ExtractHead.Kind.TYPED;
          };
      if (byName.put(column.name(), new ExtractHead.Column(column.name(), kind)) != null) {
        throw new Failure(
            "its query gives two columns named "
                + quote(column.name())
                + ". Rename one with \"as\".");
      }
    }
    return ExtractHead.ofRows(List.copyOf(byName.values()));
  }
}
