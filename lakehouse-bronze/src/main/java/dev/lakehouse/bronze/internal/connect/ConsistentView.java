package dev.lakehouse.bronze.internal.connect;

import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.Vendor;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.List;

/**
 * Has a connection's next statement see the rows of one moment. A scan under locks alone can miss a
 * row that moves meanwhile, and a missed row counts as deleted.
 */
final class ConsistentView {
  private ConsistentView() {}

  static void require(Connection connection, Vendor vendor) throws SQLException, Extractor.Failure {
    switch (vendor) {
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
  private static void requireRowVersions(Connection connection)
      throws SQLException, Extractor.Failure {
    List<String> levels =
        Connections.texts(
            connection,
            """
            select case when snapshot_isolation_state = 1 then 'snapshot' else 'read committed' end
            from sys.databases where database_id = db_id()
              and (snapshot_isolation_state = 1 or is_read_committed_snapshot_on = 1 or is_read_only = 1)
            """);
    if (levels.isEmpty()) {
      throw new Extractor.Failure(
          "its database keeps no row versions, so a read beside a writer could miss rows or see them twice. Have its owner run: alter database current set allow_snapshot_isolation on.");
    }
    // A transaction that has read anything cannot become a snapshot.
    connection.rollback();
    Connections.execute(connection, "set transaction isolation level " + levels.get(0));
  }
}
