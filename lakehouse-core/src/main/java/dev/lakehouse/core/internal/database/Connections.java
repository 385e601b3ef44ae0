package dev.lakehouse.core.internal.database;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Spans;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Opens connections. */
public final class Connections {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  /** By the word after {@code jdbc:}. */
  private static final ImmutableMap<String, String> DRIVERS =
      ImmutableMap.of(
          "postgresql", "org.postgresql:postgresql",
          "mariadb", "org.mariadb.jdbc:mariadb-java-client",
          "mysql", "com.mysql:mysql-connector-j",
          "sqlserver", "com.microsoft.sqlserver:mssql-jdbc",
          "oracle", "com.oracle.database.jdbc:ojdbc17",
          "sqlite", "org.xerial:sqlite-jdbc",
          "h2", "com.h2database:h2");

  private Connections() {}

  /** A connection inside a transaction. Closing it without a commit changes nothing. */
  public static Connection open(Database database, boolean writes) throws Unreachable {
    Driver driver = driverFor(database);
    // Not every driver has a limit for a server that takes the call and says nothing.
    CompletableFuture<Connection> opened = new CompletableFuture<>();
    Thread thread =
        new Thread(() -> connect(driver, database, writes, opened), "lakehouse-connect");
    thread.setDaemon(true);
    thread.start();
    try {
      return opened.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).get();
    } catch (ExecutionException e) {
      Throwable cause = requireNonNull(e.getCause());
      throw new Unreachable(
          "cannot connect to "
              + database
              + ": "
              + (cause instanceof TimeoutException
                  ? "it did not answer within " + Spans.text(PATIENCE) + "."
                  : database.wordsOf(cause))
              + " Check the address, the user and the password, and that the server is up.");
    } catch (InterruptedException e) {
      opened.cancel(true);
      Thread.currentThread().interrupt();
      throw LakehouseException.failed("The run was interrupted. Run again.", e);
    }
  }

  /** A name as SQL, whatever characters it holds. */
  public static String identifier(Connection connection, String name) throws SQLException {
    String mark = connection.getMetaData().getIdentifierQuoteString().strip();
    String quote = mark.isEmpty() ? "\"" : mark;
    return quote + name.replace(quote, quote + quote) + quote;
  }

  public static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      statement.execute(sql);
    }
  }

  /** Makes a value of a result's current row. */
  @FunctionalInterface
  public interface RowReader<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** Reads all rows of a result, and closes it. */
  public static <T> List<T> list(ResultSet rows, RowReader<T> reader) throws SQLException {
    try (rows) {
      List<T> values = new ArrayList<>();
      while (rows.next()) {
        values.add(reader.read(rows));
      }
      return values;
    }
  }

  public static <T> List<T> query(
      Connection connection, String query, RowReader<T> reader, String... parameters)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(query)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setString(i + 1, parameters[i]);
      }
      return list(statement.executeQuery(), reader);
    }
  }

  /** The first column of a query's rows. */
  public static List<String> texts(Connection connection, String query, String... parameters)
      throws SQLException {
    return query(connection, query, row -> row.getString(1), parameters);
  }

  private static void connect(
      Driver driver, Database database, boolean writes, CompletableFuture<Connection> opened) {
    Properties settings = new Properties();
    database.vendor().defaults().forEach(settings::setProperty);
    database.login().forEach(settings::setProperty);
    try {
      Connection connection = driver.connect(database.url(), settings);
      boolean isTaken = false;
      try {
        prepare(connection, database, writes);
        isTaken = opened.complete(connection);
      } finally {
        if (!isTaken) {
          connection.close();
        }
      }
    } catch (SQLException | RuntimeException | LinkageError e) {
      opened.completeExceptionally(e);
    }
  }

  private static void prepare(Connection connection, Database database, boolean writes)
      throws SQLException {
    if (database.vendor() == Vendor.POSTGRES) {
      connection.setReadOnly(!writes);
    }
    try {
      connection.setNetworkTimeout(
          Runnable::run, Ints.saturatedCast(database.timeout().toMillis()));
    } catch (SQLFeatureNotSupportedException withoutANetwork) {
      // An embedded database has no server that could fall silent.
    }
    // PostgreSQL's driver would otherwise hold all rows of a result in memory.
    connection.setAutoCommit(false);
    for (String sql : database.vendor().preamble(writes)) {
      execute(connection, sql);
    }
  }

  /** DriverManager alone does not see the jars that spark-submit adds. */
  public static Driver driverFor(Database database) throws Unreachable {
    for (Driver driver :
        Iterables.concat(
            Collections.list(DriverManager.getDrivers()), ServiceLoader.load(Driver.class))) {
      try {
        if (driver.acceptsURL(database.url())) {
          return driver;
        }
      } catch (SQLException notItsUrl) {
        // Another may take it.
      }
    }
    String kind = Iterables.get(Splitter.on(':').split(database.url()), 1);
    throw new Unreachable(
        "no JDBC driver takes the URL of "
            + database
            + ". Check the URL, or put the driver's jar"
            + (DRIVERS.containsKey(kind) ? ", " + DRIVERS.get(kind) + "," : "")
            + " among your job's dependencies or on LAKEHOUSE_CLASSPATH. With spark-submit, use --packages.");
  }
}
