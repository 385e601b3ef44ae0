package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HistoryTest {
  private static final String YAML =
      Shop.YAML + "    format: parquet\n    export: { csv: out/totals.csv }\n";

  private Shop shop;

  @BeforeEach
  void publishTwice(@TempDir Path folder) {
    shop = Shop.in(folder);
    shop.define(YAML);
    shop.call("run").exits(0);
    shop.put("b.csv", "id,item,price\n1,tea,9\n");
    shop.call("run").exits(0);
  }

  @Test
  void aRollbackMovesEveryTableAndExportAndTheNextRunCatchesUpOnce() {
    shop.call("rollback", "--to", 1).exits(0);

    assertThat(shop.deltaRows("silver/sales"))
        .containsExactlyInAnyOrder("1|tea|2.5", "2|tea|1.0", "3|jam|4.0");
    assertThat(
            TestSpark.lines(
                TestSpark.session().read().parquet(shop.lake().resolve("gold/totals").toString())))
        .contains("tea|3.5");
    assertThat(shop.folder().resolve("out/totals.csv")).content().contains("tea,3.5");
    assertThat(shop.rows("raw")).hasSize(4);
    assertThat(shop.call("plan").out())
        .contains(
            "Run 3 rolled the tables back to run 1",
            "raw: add b.csv (in bronze, but not in the tables)",
            "update");

    shop.call("run").exits(0);

    assertThat(shop.rows("totals")).containsExactly("jam,4.0", "tea,10.0");
    assertThat(shop.call("history", "--format", "json").jsonLines())
        .extracting(
            run ->
                run.get("run")
                    + " "
                    + run.get("restores")
                    + " "
                    + run.get("landed")
                    + " "
                    + run.at("/changed/sales"))
        .containsExactly("4 null [] 3", "3 1 [] 3", "2 null [\"b.csv\"] 3", "1 null [\"a.csv\"] 3");
    assertThat(shop.call("history", "--limit", 1).lines()).hasSize(2);
  }

  @Test
  void aRollbackCrossesAChangeOfColumnsAndFormat() {
    shop.define(
        YAML.replace("format: parquet", "format: delta")
            .replace("id: string", "id: int, more: { type: int, sql: id + 1 }"));
    shop.call("run").exits(0);

    shop.call("rollback", "--to", 2).exits(0);
    assertThat(shop.deltaRows("silver/sales")).contains("1|tea|9.0");
    assertThat(shop.lake().resolve("gold/totals/_delta_log")).doesNotExist();

    shop.call("rollback", "--to", 3).exits(0);
    assertThat(shop.deltaRows("gold/totals")).contains("tea|10.0");
    assertThat(shop.call("run").exits(0).out()).contains("unchanged");
  }

  @Test
  void onlyAPublishedRunCanBeRolledBackTo() {
    shop.put("c.csv", "id,item,price\n7,tea,x\n");
    shop.call("run").exits(3);
    assertThat(shop.call("rollback", "--to", 3).exits(2).err())
        .contains("Run 3 is recorded as blocked");
    assertThat(shop.call("rollback", "--to", 9).exits(2).err()).contains("Its last run is 3");
    assertThat(shop.folder().resolve("out/totals.csv")).content().contains("tea,10.0");
  }

  @Test
  void aSnapshotStaysWholeWhileRunsGoOn() {
    Snapshot snapshot = Lakehouse.load(shop.folder()).snapshot();
    shop.put("c.csv", "id,item,price\n7,tea,100\n");
    shop.call("run").exits(0);

    assertThat(snapshot.run()).isEqualTo(2);
    assertThat(TestSpark.lines(snapshot.table(TestSpark.session(), "totals"))).contains("tea|10.0");
    assertThat(snapshot.table(TestSpark.session(), "raw").count()).isEqualTo(5);
    assertThat(Lakehouse.load(shop.folder()).snapshot(1).table(TestSpark.session(), "raw").count())
        .isEqualTo(4);
  }

  @Test
  void vacuumFreesOnlyWhatNoRetainedRunNeeds() throws IOException {
    Path leftover =
        TestFiles.write(
            shop.lake().resolve("silver/sales/part-00000-crashed.snappy.parquet"), "half a file");
    Map<String, String> bronze = TestFiles.contentOf(shop.lake().resolve("bronze"));
    Map<String, String> all = TestFiles.contentOf(shop.lake());

    assertThat(shop.call("vacuum", "--retain", "0", "--dry-run").exits(0).out())
        .contains("_lakehouse/versions/gold/totals/1", "Would free");
    assertThat(shop.call("vacuum", "--retain", "0").exits(2).err()).contains("--force");
    assertThat(TestFiles.contentOf(shop.lake())).isEqualTo(all);

    assertThat(shop.call("vacuum").exits(0).out()).contains("in 1 place");
    assertThat(leftover).doesNotExist();
    shop.call("show", "sales", "--run", 1).exits(0);

    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    assertThat(shop.call("show", "sales", "--run", 1).exits(1).err())
        .contains("they were vacuumed");
    assertThat(shop.call("query", "select * from totals", "--run", 1).exits(1).err())
        .contains("they were vacuumed");
    assertThat(shop.call("rollback", "--to", 1).exits(1).err()).contains("they were vacuumed");
    assertThat(TestFiles.contentOf(shop.lake().resolve("bronze"))).isEqualTo(bronze);
    assertThat(shop.deltaRows("silver/sales")).hasSize(3);
    assertThat(shop.rows("sales_quarantine")).hasSize(1);
    assertThat(shop.call("run").exits(0).out()).contains("unchanged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"run", "vacuum", "rollback --to 1", "retract a.csv"})
  void aSecondWriterIsRefused(String call) {
    List<String> words = List.of(call.split(" "));
    try (Workspace unused = Workspace.open(Lake.at(shop.lake()))) {
      assertThat(shop.call(words.get(0), words.subList(1, words.size()).toArray()).exits(1).err())
          .contains("Another run is writing to the lake");
      assertThat(shop.rows("totals")).contains("tea,10.0");
    }
  }

  @Test
  void aLakeCanBeMovedAndOneFromALaterReleaseIsLeftUntouched() throws IOException {
    Path moved = Files.move(shop.lake(), shop.folder().resolveSibling("elsewhere"));
    shop.put("c.csv", "id,item,price\n7,tea,100\n");
    assertThat(shop.call("run", "--lake", moved).exits(0).err()).contains("Updating sales");
    shop.call("rollback", "--to", 1, "--lake", moved).exits(0);
    shop.define(YAML.replace("sum(price)", "sum(price / 0)"));
    shop.call("run", "--lake", moved).exits(1);
    try (Stream<Path> files = Files.walk(moved)) {
      for (Path file :
          files
              .filter(file -> Files.isRegularFile(file) && !file.startsWith(moved.resolve("logs")))
              .toList()) {
        assertThat(Files.readString(file, ISO_8859_1))
            .as("%s", file)
            .doesNotContain(moved.getParent().toString());
      }
    }

    TestFiles.write(moved.resolve("lake.json"), "{\"format_version\": 4}");
    Map<String, String> before = TestFiles.contentOf(moved);
    for (String command : List.of("run", "plan", "history", "vacuum")) {
      assertThat(shop.call(command, "--lake", moved).exits(1).err())
          .contains("has format version 4");
    }
    assertThat(TestFiles.contentOf(moved)).isEqualTo(before);
  }
}
