package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a cursor must not miss, on PostgreSQL and MariaDB. */
@Tag("servers")
class CursorServersTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze:
        by_time: { jdbc: { url: "%s", table: items, cursor: changed, overlap: 1s } }
        by_id: { jdbc: { url: "%1$s", table: items, cursor: id, overlap: 2 } }
      silver:
        timed: { from: by_time, columns: { id: int } }
        numbered: { from: by_id, columns: { id: int } }
      """;

  private static TestServer postgres;

  @TempDir Path folder;

  @BeforeAll
  static void start() throws Exception {
    postgres = TestServer.postgres();
  }

  @AfterAll
  static void stop() throws IOException {
    postgres.close();
  }

  @Test
  void postgresTransactionsThatOutlastTheOverlapLoseNoRowForAUserWhoSeesNoSessions()
      throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase());
        Sql writing = new Sql(sql.url());
        Sql waiting = new Sql(sql.url())) {
      sql.run(
          "create table items (id serial, changed timestamptz default now())",
          "create user reader password '" + TestServer.PASSWORD + "'",
          "grant select on items to reader");
      Shop shop = new Shop(folder);
      shop.define(YAML.formatted(sql.url().replace("admin", "reader")));

      // One is open at the first read. The other begins later, and writes only after two reads.
      writing.run("begin", "insert into items default values");
      sql.run(
          "select pg_sleep(3)",
          "insert into items (changed) select now() from generate_series(1, 9)");
      shop.call("run").exits(0);
      waiting.run("begin");
      writing.run("commit");
      sql.run(
          "select pg_sleep(3)",
          "insert into items (changed) select now() from generate_series(1, 9)");
      shop.call("run").exits(0);
      assertThat(status(shop)).isEqualTo("unchanged");
      waiting.run("insert into items default values", "commit", "begin");
      shop.call("run").exits(0);
      waiting.run("commit");
      assertThat(status(shop)).isEqualTo("unchanged");

      assertHoldsEachRowOnce(shop, sql, 20);
      assertHasMovedOn(shop, sql);
    }
  }

  @Test
  void aMariadbTransactionThatOutlastsTheOverlapLosesNoRowForAUserWhoSeesNoSessions()
      throws Exception {
    try (TestServer mariadb = TestServer.mariadb()) {
      for (String driver : List.of("mariadb", "mysql")) {
        try (Sql sql = new Sql(mariadb.newDatabase());
            Sql writing = new Sql(sql.url())) {
          sql.run(
              "create table items (id int auto_increment primary key, changed timestamp(6) null)",
              "grant select on items to reader@'127.0.0.1' identified by '"
                  + TestServer.PASSWORD
                  + "'");
          Shop shop = new Shop(folder.resolve(driver));
          shop.define(
              YAML.formatted(sql.url().replace("admin", "reader").replace("mariadb", driver)));

          sql.run("insert into items (changed) values ('2024-01-01 11:00:00')");
          writing.run("begin", "insert into items (changed) values ('2024-01-01 12:00:00')");
          sql.run("insert into items (changed) select '2024-01-01 12:00:03' from seq_1_to_9");
          shop.call("run").exits(0);
          assertThat(shop.rows("timed")).hasSize(10);
          writing.run("commit");
          shop.call("run").exits(0);

          assertHoldsEachRowOnce(shop, sql, 11);
          assertHasMovedOn(shop, sql);

          // A replica shows no open transaction, and gets each one whole at its commit.
          sql.run(
              "delete from items where id < 0",
              "set global read_only = on",
              "insert into items (changed) select '2024-01-01 12:30:00' from seq_1_to_9",
              "delete from items where changed = '2024-01-01 12:30:00' order by id limit 1");
          shop.call("run").exits(0);
          sql.run(
              "insert into items select max(id) - 8, '2024-01-01 12:10:00' from items",
              "set global read_only = off");
          shop.call("run").exits(0);
          assertHoldsEachRowOnce(shop, sql, 20);
        }
      }
    }
  }

  @Test
  void strayValuesHideNoRowAndAnIdleTransactionHoldsOnlyWhatItMayWrite() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase());
        Sql idle = new Sql(sql.url())) {
      sql.run(
          "create table items (id serial, changed timestamp default (now() at time zone 'Etc/GMT+8'))",
          "create table other (id int)",
          "insert into items (changed) select date '2024-01-01' + n from generate_series(1, 9) n",
          "insert into items values (1000000, now() at time zone 'Etc/GMT+3')");
      Shop shop = new Shop(folder);
      shop.define(YAML.formatted(sql.url()));
      idle.run("begin", "insert into other values (1)");
      shop.call("run").exits(0);
      assertHasMovedOn(shop, sql);

      sql.run("delete from items where id < 0", "insert into items default values");
      idle.run("insert into items default values", "commit");
      shop.call("run").exits(0);
      assertHoldsEachRowOnce(shop, sql, 12);
    }
  }

  @Test
  void aCursorMovesOnWithoutNewRowsThoughSomeTransactionIsAlwaysOpen() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase());
        Sql busy = new Sql(sql.url())) {
      String rows =
          "insert into items select n, date '2024-01-01' + n from generate_series(%d, %d) n";
      sql.run("create table items (id int, changed timestamptz)", rows.formatted(1, 1));
      Shop shop = new Shop(folder);
      shop.define(YAML.formatted(sql.url()));
      shop.call("run").exits(0);
      String writing = "update items set id = id where false";
      busy.run("begin", writing);
      // The rows without a cursor land, and with them the note of the open transaction.
      sql.run("insert into items values (null, null)");
      shop.call("run").exits(0);
      sql.run(rows.formatted(2, 9));
      shop.call("run").exits(0);
      for (int i = 0; i < 2; i++) {
        busy.run("commit", "begin", writing);
        assertThat(status(shop)).isEqualTo("unchanged");
      }
      assertHasMovedOn(shop, sql);
    }
  }

  @Test
  void aMaterializedViewKeepsTheRowsOfATransactionThatItsRefreshDidNotSee() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create table base as select n as id, timestamptz '2024-01-01Z' + n * interval '1 minute' as changed from generate_series(1, 9) n",
          "create materialized view items as select * from base",
          "delete from base where id = 2",
          "refresh materialized view items");
      Shop shop = new Shop(folder);
      shop.define(YAML.formatted(sql.url()));
      shop.call("run").exits(0);
      sql.run(
          "insert into base values (2, '2024-01-01 00:02:00Z')", "refresh materialized view items");
      shop.call("run").exits(0);
      assertHoldsEachRowOnce(shop, sql, 9);
    }
  }

  @Test
  void aRowThatWasDatedFarAheadGivesWayToItsCorrection() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create table items (id int primary key, name text, changed timestamptz)",
          "insert into items values (1, 'stray', '2999-01-01Z'), (2, 'stray', '2999-01-01Z'), (3, 'stays', '2999-01-01Z'), (4, 'usual', '2024-06-01Z'), (5, 'old', '2020-01-01Z')");
      Shop shop = new Shop(folder);
      shop.define(
          """
          pipeline: shop
          bronze:
            raw: { jdbc: { url: "%s", table: items, cursor: changed } }
          silver:
            items: { from: raw, columns: &all { id: int, name: string, changed: timestamp }, key: id, latest_by: changed }
            tracked: { from: raw, columns: *all, key: id, latest_by: changed, history: true }
            plain: { from: raw, columns: *all }
            mirror: { from: raw, columns: *all, key: id }
          """
              .formatted(sql.url()));
      shop.call("run").exits(0);

      sql.run("update items set name = 'mended', changed = now() where id = 1");
      shop.call("run").exits(0);
      shop.call("rollback", "--to", 1).exits(0);
      sql.run("update items set name = 'backdated', changed = '2021-01-01Z' where id = 2");
      shop.call("run").exits(0);

      for (String table : List.of("items", "tracked", "plain", "mirror")) {
        assertThat(
                shop.call(
                        "query",
                        "select id, name from " + table + " order by id",
                        "--format",
                        "csv")
                    .lines())
            .as(table)
            .containsExactly("id,name", "1,mended", "2,backdated", "3,stays", "4,usual", "5,old");
      }
      assertThat(status(shop)).isEqualTo("unchanged");
      shop.call("verify", "--deep").exits(0);
    }
  }

  @Test
  void aNewColumnReachesTheRowsOfTheOverlapOrStopsATableWithoutAKey() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create table items (id int, changed timestamptz default now())",
          "insert into items values (1), (2)");
      String yaml =
          """
          pipeline: shop
          bronze:
            raw: { jdbc: { url: "%s", table: items, cursor: changed } }
          silver:
            items:
              from: raw
              columns: { id: int, note: { type: string, may_be_absent: true }, changed: timestamp }
          """
              .formatted(sql.url());
      Shop keyed = new Shop(folder.resolve("keyed"));
      Shop plain = new Shop(folder.resolve("plain"));
      keyed.define(yaml + "    key: id\n    latest_by: changed\n    history: true\n");
      plain.define(yaml);
      keyed.call("run").exits(0);
      plain.call("run").exits(0);

      sql.run("alter table items add note text", "update items set note = 'set' where id = 1");
      keyed.call("run").exits(0);
      assertThat(plain.call("run").exits(1).err()).contains("\"note\"", "--reread raw");
      plain.call("run", "--reread", "raw").exits(0);

      for (Shop shop : List.of(keyed, plain)) {
        assertThat(
                shop.call("query", "select id, note from items order by id", "--format", "csv")
                    .lines())
            .containsExactly("id,note", "1,set", "2,");
      }
      assertThat(keyed.rows("raw")).hasSize(3);
    }
  }

  @Test
  void aLateUpdateOfANewerRowStopsATableThatWouldKeepTheOldVersion() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase());
        Sql slow = new Sql(sql.url())) {
      sql.run("create table items (id int, name text, changed timestamptz default now())");
      String yaml =
          """
          pipeline: shop
          bronze:
            raw: { jdbc: { url: "%s", table: items, cursor: changed } }
          silver:
            items: { from: raw, columns: { id: int, name: string, changed: timestamp }, key: id, latest_by: changed }
          """
              .formatted(sql.url());
      Shop shop = new Shop(folder);
      shop.define(yaml);
      slow.run("begin");
      sql.run("insert into items values (1, 'old'), (2, 'newer')");
      shop.call("run").exits(0);

      // The database has both rows of this key, so the one with the higher cursor is the latest.
      sql.run("insert into items values (2, 'earlier', now() - interval '5 minutes')");
      shop.call("run").exits(0);
      assertThat(shop.rows("items")).anyMatch(row -> row.startsWith("2,newer"));
      slow.run("update items set name = 'new', changed = default where id = 1", "commit");
      assertThat(shop.call("run").exits(1).err()).contains("raw#1", "Remove \"latest_by\"");
      shop.define(yaml.replace(", latest_by: changed", ""));
      shop.call("run").exits(0);

      assertThat(shop.rows("items")).anyMatch(row -> row.startsWith("1,new"));
    }
  }

  @Test
  void aNewColumnDoublesNoRowOfAQueryOnTheSource() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create table items (id int, changed timestamptz default now())",
          "insert into items values (1), (2)");
      Shop shop = new Shop(folder);
      shop.define(
          """
          pipeline: shop
          bronze:
            raw: { jdbc: { url: "%s", table: items, cursor: changed } }
          silver:
            items: { from: raw, columns: { id: int }, key: id }
          gold:
            counted: { sql: "select count(*) as n from raw" }
          """
              .formatted(sql.url()));
      shop.call("run").exits(0);

      sql.run("alter table items add flag int default 0");
      shop.call("run").exits(0);

      assertThat(shop.rows("counted")).containsExactly("2");

      shop.define(
          Files.readString(folder.resolve("pipeline.yaml")).replace("count(*)", "sum(int(size))"));
      sql.run("alter table items add size int default 3");
      assertThat(shop.call("run").exits(1).err()).contains("new column \"size\"", "--reread raw");
      shop.call("run", "--reread", "raw").exits(0);
      assertThat(shop.rows("counted")).containsExactly("6");
    }
  }

  @Test
  void aPurgedExtractNeitherLandsAgainNorTakesItsNamesakeOutOfAnEnvironment() throws Exception {
    try (Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create table items (name text, changed timestamptz default now())",
          "insert into items values ('first')");
      Shop shop = new Shop(folder);
      shop.define(
          """
          pipeline: shop
          bronze:
            raw: { jdbc: { url: "%s", table: items, cursor: changed } }
          silver:
            items: { from: raw, columns: { name: string } }
          """
              .formatted(sql.url()));
      shop.call("run").exits(0);
      sql.run("insert into items values ('hush'), ('beside')");
      shop.call("run").exits(0);
      shop.call("run", "--env", "dev").exits(0);
      sql.run("insert into items values ('later')");
      shop.call("run", "--env", "dev").exits(0);

      assertThat(shop.call("retract", "raw#2", "--purge").exits(1).err())
          .contains("Nothing was purged", "in its own \"raw#1\". ", "--env dev");
      assertThat(shop.rows("items")).contains("hush");
      shop.call("retract", "raw#1", "--purge", "--env", "dev").exits(0);
      shop.call("retract", "raw#2", "--purge").exits(0);
      assertThat(shop.call("show", "items", "--env", "dev").out())
          .contains("later")
          .doesNotContain("hush");
      assertThat(shop.call("run").exits(1).err()).contains("\"raw#2\" was purged", "--adopt");
      sql.run("delete from items where name = 'hush'");
      shop.call("run", "--adopt").exits(0);
      assertThat(shop.rows("items")).containsExactlyInAnyOrder("first", "beside", "later");
      assertThat(status(shop)).isEqualTo("unchanged");
    }
  }

  private static void assertHoldsEachRowOnce(Shop shop, Sql sql, int rows) throws SQLException {
    for (String table : List.of("timed", "numbered")) {
      assertThat(shop.rows(table))
          .as(table)
          .hasSize(rows)
          .containsExactlyInAnyOrderElementsOf(sql.rows("select id from items"));
    }
  }

  /** Once no transaction is open, a row below the overlap is not read. */
  private static void assertHasMovedOn(Shop shop, Sql sql) throws SQLException {
    sql.run("insert into items select -id, changed from items where id <= 2");
    assertThat(status(shop)).isEqualTo("unchanged");
  }

  private static String status(Shop shop) {
    return shop.call("run", "--json").exits(0).json().get("status").asText();
  }
}
