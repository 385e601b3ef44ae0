package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.lakehouse.app.deployment.Program;
import dev.lakehouse.core.testing.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Debezium's own engine captures a table while two writers change it. The draft of {@code init}
 * then gives that table, from events that are dealt into files at random.
 */
@Tag("servers")
class DebeziumServersTest {
  private static final String SETTINGS =
      """
      name=capture
      offset.storage=org.apache.kafka.connect.storage.MemoryOffsetBackingStore
      topic.prefix=shop
      database.hostname=127.0.0.1
      database.user=admin
      database.port=%s
      database.password=%s
      table.include.list=%3$s.items
      signal.data.collection=%3$s.signals
      skipped.operations=none
      incremental.snapshot.chunk.size=20
      """;
  private static final String ROWS = "select id, price, due, note from items";
  private static final int KEYS = 300;

  private final Random random = new Random(1);
  private final List<String> dealt = new ArrayList<>();
  private int files;

  @TempDir Path folder;

  @Test
  void postgresql() throws Exception {
    try (TestServer server = TestServer.postgres();
        Sql sql = new Sql(server.url("postgres"))) {
      create(sql);
      // So large a note is left out of the events of updates.
      sql.run("alter table items alter note set storage external");
      follow(
          server,
          sql,
          "public",
          "select pg_switch_wal()",
          """
          connector.class=io.debezium.connector.postgresql.PostgresConnector
          plugin.name=pgoutput
          database.dbname=postgres
          """);
      assertThat(dealt)
          .anyMatch(event -> event.contains("\"note\":\"__debezium_unavailable_value"));
    }
  }

  @Test
  void mariadb() throws Exception {
    try (TestServer server =
            TestServer.mariadb("--log-bin=shop-bin", "--server-id=1", "--binlog-format=ROW");
        Sql admin = new Sql(server.url("mysql")).run("create database shop");
        Sql sql = new Sql(admin.url().replace("/mysql?", "/shop?"))) {
      create(sql);
      follow(
          server,
          sql,
          "shop",
          "flush binary logs",
          """
          connector.class=io.debezium.connector.mariadb.MariaDbConnector
          database.server.id=2
          include.schema.changes=false
          schema.history.internal=io.debezium.relational.history.MemorySchemaHistory
          """);
      assertThat(dealt).anyMatch(event -> event.contains("shop-bin.000003"));
    }
  }

  private static void create(Sql sql) throws SQLException {
    sql.run(
        "create table signals (id varchar(64) primary key, type varchar(32), data varchar(200))",
        "create table items (id int primary key, price numeric(9, 2) default -1.05, due date default '2024-02-29', note text)");
  }

  private void follow(TestServer server, Sql sql, String schema, String rotation, String connector)
      throws Exception {
    Shop shop = new Shop(folder);
    for (int id = 0; id <= KEYS; id += 2) {
      sql.run("insert into items (id, note) values (" + id + ", repeat(md5('" + id + "'), 100))");
    }
    Path settings =
        shop.write(
            "capture.properties",
            SETTINGS.formatted(server.port(), TestServer.PASSWORD, schema) + connector);
    String signal =
        "insert into signals values ('%s', 'execute-snapshot', '{\"data-collections\": [\""
            + schema
            + ".items\"]}')";
    List<String> java = Broker.java(folder, "debezium");
    try (Program capture =
        new Program(Map.of(), java, Broker.SERVERS.resolve("Capture.java"), settings)) {
      try (Writers unused = new Writers(sql.url())) {
        capture.await("\"snapshot\":\"last\"");
        // The writers leave this row alone, and may have deleted all other large notes by now.
        sql.run("update items set price = 0 where id = " + KEYS);
        capture.await("\"op\":\"u\"");
        sql.run(rotation, signal.formatted("first"));
        capture.await("\"snapshot\":\"incremental\"");
        sql.run(rotation);
        Thread.sleep(1500);
      }
      deal(shop, eventsSoFar(capture, sql, 1), 3);
      Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);
      assertThat(Files.readString(folder.resolve("pipeline.yaml")))
          .doesNotContain("latest_by", "delete_when");
      runAndCompare(shop, sql);

      try (Writers unused = new Writers(sql.url())) {
        Thread.sleep(500);
        sql.run(signal.formatted("second"), "truncate table items", signal.formatted("third"));
        Thread.sleep(1500);
      }
      List<String> later = eventsSoFar(capture, sql, 2);
      assertThat(later).anyMatch(event -> event.contains("\"op\":\"t\""));
      Collections.shuffle(later, random);
      deal(shop, later.subList(0, later.size() / 2), 2);
      shop.call("run").exits(0);
      deal(shop, later.subList(later.size() / 2, later.size()), 2);
      // Some come again, as after a restart of the connector.
      deal(shop, new ArrayList<>(dealt.subList(0, 200)), 1);
      runAndCompare(shop, sql);
    }
  }

  /** Returns the events of the table that have not been dealt yet, up to a row that it adds. */
  private List<String> eventsSoFar(Program capture, Sql sql, int mark) throws Exception {
    sql.run("insert into items (id, note) values (" + -mark + ", 'mark " + mark + "')");
    return new ArrayList<>(
        capture
            .await("\\A.*?mark " + mark + "[^\n]*\n")
            .group()
            .lines()
            .filter(line -> line.equals("null") || line.contains("\"table\":\"items\""))
            .skip(dealt.size())
            .toList());
  }

  private void deal(Shop shop, List<String> events, int parts) throws Exception {

    Collections.shuffle(events, random);
    dealt.addAll(events);
    for (List<String> part : Lists.partition(events, events.size() / parts + 1)) {
      shop.put("items-" + (99 - files++) + ".jsonl", String.join("\n", part));
    }
  }

  private static void runAndCompare(Shop shop, Sql sql) throws SQLException {
    shop.call("run").exits(0);
    assertThat(shop.rows("items")).containsExactlyInAnyOrderElementsOf(sql.rows(ROWS));
    assertThat(shop.rows("items_quarantine")).isEmpty();
  }

  /** Two sessions whose transactions overlap, and change a row more than once. */
  private final class Writers implements AutoCloseable {
    private final ExecutorService threads = Executors.newFixedThreadPool(2);
    private final AtomicBoolean goOn = new AtomicBoolean(true);
    private final List<Future<Void>> sessions = new ArrayList<>();

    Writers(String url) {
      for (int i = 0; i < 2; i++) {
        Random own = new Random(random.nextLong());
        sessions.add(threads.submit(() -> write(url, own)));
      }
    }

    private Void write(String url, Random own) throws Exception {
      try (Sql sql = new Sql(url)) {
        while (goOn.get()) {
          int id = own.nextInt(KEYS);
          String where = " where id = " + id;
          List<String> statements =
              List.of(
                  "insert into items (id, note) values (" + id + ", 'new')",
                  "update items set price = price + 7.01" + where,
                  "update items set price = price - 0.5" + where,
                  "update items set id = " + own.nextInt(KEYS) + where,
                  "delete from items" + where);
          try {
            sql.run("begin");
            for (int step = 0; step < 3; step++) {
              sql.run(statements.get(own.nextInt(statements.size())));
              Thread.sleep(8);
            }
            sql.run("commit");
          } catch (SQLException keyTaken) {
            sql.run("rollback");
          }
        }
      }
      return null;
    }

    @Override
    public void close() throws Exception {
      goOn.set(false);
      threads.shutdown();
      for (Future<Void> session : sessions) {
        session.get();
      }
    }
  }
}
