package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.testing.TestServer;
import dev.lakehouse.core.testing.TestSpark;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Databases and Delta tables as sources, as far as that needs no server. */
class SourcesTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze:
        raw: { jdbc: { url: "URL", table: items, cursor: changed, overlap: 10m } }
      silver:
        items:
          from: raw
          columns: { id: int, price: { type: int, min: 0 } }
      """;
  private static final String WHOLE = YAML.replace(", cursor: changed, overlap: 10m", "");

  @TempDir Path folder;
  private Shop shop;
  private Sql database;
  private final List<String> events = new ArrayList<>();
  private final Consumer<Outcome> published =
      outcome -> events.addAll(outcome.sources().get("raw").landed());
  private final ProgressListener listener =
      new ProgressListener() {

        @Override
        public void held(WatchResult.Held file, String reason) {
          events.add(reason);
        }

        @Override
        public void waiting(String message) {
          events.add(message);
        }
      };

  @BeforeEach
  void open() throws SQLException {
    shop = new Shop(folder.resolve("my shop"));
    database =
        new Sql("jdbc:h2:mem:d" + System.nanoTime() + ";DATABASE_TO_LOWER=TRUE;IFEXISTS=FALSE");
    database.run(
        "create table items (id int, price int, changed timestamp)",
        "insert into items values (1, 5, '2024-01-01 12:00:00'), (2, 6, null)");
  }

  @AfterEach
  void close() throws SQLException {
    database.close();
  }

  @Test
  void tiesLateCommitsNullCursorsAndEqualRowsLandOnceWithoutAKey() throws Exception {
    define(YAML);
    assertThat(run()).isEqualTo("published");
    assertThat(run()).isEqualTo("unchanged");

    database.run(
        "insert into items values (1, 5, '2024-01-01 12:00:00'), (3, 7, '2024-01-01 11:50:00'), (4, 8, null), (5, -1, '2024-01-01 13:00:00'), (6, 9, '2999-01-01 00:00:00')");
    Map<Path, String> before = shop.lakeBytes();
    assertThat(shop.call("plan").exits(0).out()).contains("raw#2");
    assertThat(shop.call("diff", "--json").json().at("/tables/items/added").asInt()).isEqualTo(4);
    assertThat(shop.lakeBytes()).isEqualTo(before);
    run();
    database.run("insert into items values (7, 1, '2024-01-01 13:00:01')");
    run();
    List<String> all = List.of("1,5", "1,5", "2,6", "3,7", "4,8", "6,9", "7,1");
    assertThat(shop.rows("items")).containsExactlyInAnyOrderElementsOf(all);
    assertThat(shop.rows("items_quarantine")).singleElement().asString().contains("raw#2", "price");

    for (String column : List.of("note", "more")) {
      database.run("alter table items add " + column + " int default 0");
      run();
    }
    assertThat(shop.rows("items")).containsExactlyInAnyOrderElementsOf(all);

    shop.define(
        YAML.replace("URL", "jdbc:postgresql://127.0.0.1:" + TestServer.freePort() + "/gone"));
    assertThat(shop.call("run").exits(1).err()).contains("cannot connect");
    assertThat(shop.call("run", "--full-refresh").exits(0).err())
        .contains("built from what bronze has");
    assertThat(shop.rows("items")).containsExactlyInAnyOrderElementsOf(all);
    shop.call("verify", "--deep").exits(0);
    shop.call("report").exits(0);
  }

  @Test
  void anotherQueryStopsTheRunUntilItIsReadAgainAndARollbackLosesNoRow() throws Exception {
    define(YAML);
    run();
    database.run("insert into items values (3, 7, '2024-01-02 00:00:00')");
    run();
    shop.call("rollback", "--to", 1).exits(0);
    assertThat(shop.rows("items")).hasSize(2);
    database.run("insert into items values (4, 8, '2024-01-03 00:00:00')");
    run();
    assertThat(shop.rows("items")).containsExactlyInAnyOrder("1,5", "2,6", "3,7", "4,8");

    define(YAML.replace("table: items", "query: 'select * from items where id > 1 -- the others'"));
    assertThat(shop.call("run").exits(1).err()).contains("--reread raw");
    shop.call("retract", "raw#2").exits(0);
    shop.call("run", "--reread", "raw").exits(0);
    assertThat(shop.rows("items")).containsExactlyInAnyOrder("2,6", "3,7", "4,8");
    shop.call("retract", "raw#2", "--undo").exits(2);

    try (Sql other = new Sql("jdbc:h2:mem:other")) {
      shop.define(
          Files.readString(shop.folder().resolve("pipeline.yaml"))
              .replace(database.url(), other.url()));
      assertThat(shop.call("run").exits(1).err()).contains("now names \"OTHER\"");
    }

    define(WHOLE + "    key: id\n    snapshot: true\n    history: true\n");
    shop.call("run", "--reread", "raw").exits(0);
    assertThat(shop.rows("raw")).hasSize(4);
  }

  @Test
  void wholeReadsAreSnapshotsAndFeedAnotherPipelineThroughDelta() throws Exception {
    define(
        WHOLE
            + "    key: id\n    snapshot: true\n    history: true\n    expect: { max_drop: 100% }\n");
    Shop next = new Shop(folder.resolve("next"));
    next.define(YAML.replaceFirst("jdbc: \\{.*?}", "delta: ../my shop/lake/silver/items"));
    assertThat(next.call("run").exits(1).err()).contains("no Delta table");
    run();
    next.call("run").exits(0);

    database.run(
        "delete from items",
        "insert into items values (2, 6, null), (1, 5, '2024-01-01 12:00:00')");
    assertThat(run()).isEqualTo("unchanged");
    assertThat(next.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    database.run("delete from items where id = 1", "update items set price = 7");
    run();
    next.call("run").exits(0);
    assertThat(next.rows("items")).isEqualTo(shop.rows("items")).containsExactly("2,7");
    assertThat(shop.rows("items_history")).hasSize(3);

    database.run(
        "update items set price = 6", "insert into items values (1, 5, '2024-01-01 12:00:00')");
    run();
    assertThat(shop.rows("items")).containsExactlyInAnyOrder("1,5", "2,6");
  }

  @Test
  void aForeignDeltaTableIsReadWithItsPartitionsNestedValuesAndDeletions() {
    String table = "delta.`" + folder.resolve("theirs") + "`";
    TestSpark.session()
        .sql(
            "create table "
                + table
                + " using delta partitioned by (day) tblproperties ('delta.enableDeletionVectors' = true, 'delta.columnMapping.mode' = 'name')"
                + " as select id, date'2024-03-31' as day, named_struct('city', 'Oslo') as `their home`, timestamp'2024-03-31 02:30:00Z' as at, 1.50 as price from range(0, 3, 1, 1)");
    TestSpark.session().sql("delete from " + table + " where id = 1");
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { delta: ../theirs }
        silver:
          items:
            from: raw
            columns: { id: long, day: date, city: { type: string, from: their home.city }, at: timestamp, price: "decimal(3,2)" }
        """);
    run();
    assertThat(shop.rows("items"))
        .containsExactly(
            "0,2024-03-31,Oslo,2024-03-31T02:30:00Z,1.50",
            "2,2024-03-31,Oslo,2024-03-31T02:30:00Z,1.50");
  }

  @Test
  void aWatchPollsAndExports() throws Exception {
    define(
        YAML.replace("silver:", "  others: { files: data }\nsilver:")
            + "    export: { jdbc: { url: \"URL\", table: copy } }\n");
    PipelineFile file = PipelineFile.read(shop.folder(), Map.of());
    try (Runner runner =
        new Invocation(file, file.pipeline(), TestSpark::session, false, ProgressListener.SILENT)
            .runner()) {
      AtomicReference<Instant> now = new AtomicReference<>(Instant.now().plusSeconds(60));
      Watch watch = new Watch(runner, RunRequest.NONE, listener, published, now::get);
      shop.put("a.csv", "a\n1\n");
      watch.look();
      watch.look();
      database.run(
          "insert into items values (3, 7, '2024-01-02 00:00:00')",
          "alter table items rename to away");
      shop.put("b.csv", "a\n2\n");
      watch.look();
      database.run("alter table away rename to items");
      now.set(now.get().plusSeconds(60));
      shop.put("c.csv", "a\n3\n");
      watch.look();
    }
    assertThat(events)
        .hasSize(3)
        .startsWith("raw#1")
        .endsWith("raw#2")
        .anyMatch(event -> event.startsWith("Cannot read source"));
    assertThat(database.rows("select id from copy order by id")).containsExactly("1", "2", "3");
  }

  @Test
  @Tag("sweep")
  void aWatchReadsAgainOnceAndItsWindowsCountEachRowOnce() throws Exception {
    define(
        YAML.replace("id: int,", "id: int, changed: { type: timestamp, required: true },")
            + """
            gold:
              hourly:
                from: items
                window: { time: changed, size: 1h, watermark: 10m }
                aggregates: { total: sum(price) }
            """);
    run();
    database.run("insert into items values (3, 7, '2024-01-01 11:00:00')");
    assertThat(run()).isEqualTo("unchanged");

    PipelineFile file = PipelineFile.read(shop.folder(), Map.of());
    try (Runner runner =
        new Invocation(file, file.pipeline(), TestSpark::session, false, ProgressListener.SILENT)
            .runner()) {
      Watch watch =
          new Watch(
              runner,
              RunRequest.NONE.withReread(Set.of("raw")),
              listener,
              published,
              () -> Instant.now().plusSeconds(60));
      watch.look();
      watch.look();
      database.run(
          "insert into items values (4, 8, '2024-01-01 12:05:00'), (5, 1, '2024-01-01 09:00:00')");
      watch.look();
    }

    assertThat(events).containsExactly("raw#2", "raw#3");
    assertThat(
            shop.call(
                    "query",
                    "select hour(window_start), total from hourly order by 1",
                    "--format",
                    "csv")
                .lines())
        .endsWith("11,7", "12,13")
        .hasSize(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      table: items | table: items, query: select 1 | 2 | stands beside "table"
      cursor: changed, | `` | 2 | there is none
      URL | host/db?password=hush | 2 | is not a JDBC URL
      { jdbc | { files: data, jdbc | 2 | stands beside "jdbc"
      { jdbc | { sheet: a, jdbc | 2 | has no effect
      from: raw | from: raw~key: id~snapshot: true | 2 | snapshot
      URL | jdbc:sqlserver://127.0.0.1;password=hush | 1 | com.microsoft.sqlserver:mssql-jdbc
      cursor: changed | cursor: chnged | 1 | "changed"
      cursor: changed | cursor: id | 1 | "overlap" must be one
      table: items | table: "items; drop table items" | 1 | Check "table"
      """)
  void mistakesAreNamed(String right, String wrong, int exitCode, String words)
      throws SQLException {
    define(YAML.replace(right, wrong.replace("~", "\n    ")));
    assertThat(shop.call("run").exits(exitCode).err()).contains(words).doesNotContain("hush");
    assertThat(database.rows("select id from items")).hasSize(2);
  }

  private void define(String yaml) {
    shop.define(yaml.replace("URL", database.url()));
  }

  private String run() {
    return shop.call("run", "--json").exits(0).json().get("status").asText();
  }
}
