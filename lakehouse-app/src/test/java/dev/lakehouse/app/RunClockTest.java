package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.testing.TestSpark;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunClockTest {
  @TempDir Path folder;
  private Shop shop;
  private Instant now = Instant.parse("2031-03-02T23:50:00Z");

  @BeforeEach
  void write() {
    shop = new Shop(folder);
    shop.put("a.csv", "day,price\n2031-03-01,5\n2031-03-02,7\n");
  }

  @Test
  void aSpineOfDaysGainsTheNextDayWithItsRevenue() {
    define(
        "",
        """
        spine: { sql: "select explode(sequence(date'2031-03-01', current_date)) as day" }
          daily: { sql: "select day, sum(price) as total from spine left join sales using (day) group by day" }
          frozen: { sql: "select current_date as day", refresh: never }
        """);
    assertThat(run()).isEqualTo(RunResult.Status.PUBLISHED);
    now = now.plusSeconds(300);
    assertThat(run()).isEqualTo(RunResult.Status.UNCHANGED);
    assertThat(shop.call("plan").out()).contains("it reads the date, and was built on 2031-03-02");

    now = now.plusSeconds(300);
    shop.put("b.csv", "day,price\n2031-03-03,9\n");
    run();

    assertThat(shop.rows("daily"))
        .containsExactlyInAnyOrder("2031-03-01,5", "2031-03-02,7", "2031-03-03,9");
    assertThat(shop.rows("frozen")).containsExactly("2031-03-02");
  }

  @Test
  void everyWayToReadTheClockGivesTheOneTimeOfTheRun() {
    define(
        ", seen: { type: timestamp, sql: \"timestamp'now'\" }, until: { type: date, sql: \"'tomorrow'\" }",
        """
        times:
            sql: |
              with given as (select * from values (timestamp 'now') v(t))
              select distinct unix_seconds(t) as t from (
                select seen as t from sales union all select t from given
                union all select cast('now' as timestamp) union all select to_timestamp(upper('now'))
                union all select localtimestamp() union all select (select max(now()))
                union all select timestamp_seconds(unix_timestamp()) union all select timestamp_ntz'NOW')
          days:
            sql: |
              select distinct * from (
                select date'today' as d, 'date''today' as text -- it's not date'now'
                union all select to_date('yesterday') + 1, 'date''today'
                union all select date(timestamp'tomorrow') - 1, 'date''today')
              where d = 'today'
        """
            .replace("'date''today'", "\"date'today'\""));
    run();
    now = now.plus(Duration.ofHours(1));
    shop.put("b.csv", "day,price\n2031-03-03,9\n");
    run();

    assertThat(shop.rows("times")).containsExactly(String.valueOf(now.getEpochSecond()));
    assertThat(shop.rows("days")).containsExactly("2031-03-03,date'today'");
    assertThat(shop.rows("sales")).hasSize(3).allMatch(row -> row.endsWith(",2031-03-04"));
    assertThat(
            shop.call("trace", "sales", "--where", "until=2031-03-04", "--format", "csv").lines())
        .hasSize(4);
  }

  @Test
  void anIdleWatchFollowsTheDate() {
    define("", "today: { sql: select current_date as day }\n");
    try (Runner runner = runner()) {
      Watch watch =
          new Watch(runner, RunRequest.NONE, ProgressListener.SILENT, run -> {}, () -> now);
      watch.look();
      now = now.plusSeconds(300);
      watch.look();
      assertThat(Lake.at(shop.lake()).runs().nextNumber()).isEqualTo(2);

      now = now.plusSeconds(300);
      watch.look();
    }
    assertThat(shop.rows("today")).containsExactly("2031-03-03");
  }

  @Test
  @Tag("sweep")
  void soDoesOneThatHasOnlyHeldAFileBack() {
    define("", "today: { sql: select current_date as day }\n");
    run();
    shop.put("bad.csv", "day,other\n2031-03-03,1\n");
    now = now.plus(Duration.ofHours(1));
    try (Runner runner = runner()) {
      Watch watch =
          new Watch(runner, RunRequest.NONE, ProgressListener.SILENT, run -> {}, () -> now);
      watch.look();
      assertThat(watch.heldFiles()).extracting(WatchResult.Held::name).containsExactly("bad.csv");
    }
    assertThat(shop.rows("today")).containsExactly("2031-03-03");
  }

  @Test
  void aRefreshThatIsNoLengthOfTimeIsAMistake() {
    define("", "today: { sql: select current_date as day, refresh: daily }\n");

    assertThat(shop.call("validate").exits(2).err()).contains("refresh", "such as 1h, or never");
  }

  private void define(String columns, String gold) {
    shop.define(
        """
        pipeline: shop
        bronze: { raw: { files: data } }
        silver:
          sales: { from: raw, columns: { day: date, price: int%s } }
        gold:
          %s"""
            .formatted(columns, gold));
  }

  private RunResult.Status run() {
    try (Runner runner = runner()) {
      return RunResult.of(runner.catchUp(RunRequest.NONE, batch -> {})).status();
    }
  }

  private Runner runner() {
    PipelineFile file = LoadOptions.defaults().variables(Map.of()).load(folder);
    return new Runner(
        new Invocation(file, file.pipeline(), TestSpark::session, false, ProgressListener.SILENT),
        () -> now);
  }
}
