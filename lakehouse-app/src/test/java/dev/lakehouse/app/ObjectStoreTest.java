package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.testing.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pipelines on a store that is made to fail. The real connectors run in the deployment profile. */
@Tag("sweep")
class ObjectStoreTest {
  /** All that a run writes outside its staging folder and its lock. */
  private static final String COMMITTING = "/lake/(?!_lakehouse/(staging|locks)|logs)";

  @TempDir Path folder;

  @AfterEach
  void restore() {
    TestStore.restore();
  }

  @ParameterizedTest
  @CsvSource({"s3a, delta, 1", "abfss, delta, 3", "s3a, parquet, 3"})
  void aRunThatIsCutOffWhileItCommitsShowsTheOldTablesAndTheNextOneCatchesUp(
      String scheme, String format, int step) throws IOException {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML.replace(
            "layout: { sort_by: item }", "layout: { sort_by: item }\n    format: " + format));
    String lake = TestStore.address(scheme, shop.lake());
    shop.call("run", "--lake", lake).exits(0);
    int cuts = 0;
    for (int writes = 0; ; writes += step) {
      List<String> before = rows(shop, "totals", lake);
      shop.put("n" + writes + ".csv", "id,item,price\nn" + writes + ",tea,1\n");
      List<String> after = List.of("jam,4.0", "tea," + (4.5 + cuts));
      TestStore.cutOffAfter(writes, COMMITTING);
      Terminal run = shop.call("run", "--lake", lake);
      if (!TestStore.restore()) {
        break;
      }
      cuts++;
      Folders.delete(shop.lake().resolve("_lakehouse/locks"));

      assertThat(rows(shop, "totals", lake))
          .isEqualTo(
              Files.exists(
                      shop.lake()
                          .resolve("runs")
                          .resolve(String.format(Locale.ROOT, "%06d.json", cuts + 1)))
                  ? after
                  : before);
      assertThat(run.err()).contains("cut off");
      shop.call("run", "--lake", lake).exits(0);
      assertThat(rows(shop, "totals", lake)).isEqualTo(after);
      assertThat(
              TestSpark.lines(
                  TestSpark.session()
                      .read()
                      .format(format)
                      .load(shop.lake().resolve("gold/totals").toString())))
          .containsExactlyInAnyOrder("jam|4.0", "tea|" + (3.5 + cuts));
    }
    assertThat(cuts).isGreaterThan(3);
  }

  @Test
  void everyKindOfFileIsReadFromAStoreAndEveryCommandWorksOnItsLake() throws IOException {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML.replace(
            "layout: { sort_by: item }",
            "layout: { sort_by: item }\n    format: orc\n    export: { csv: out/totals.csv }"));
    Path data = shop.folder().resolve("data");
    TestFiles.write(
        data.resolve("b.csv.gz"), TestPacks.gzip("id,item,price\n5,tea,1\n".getBytes(UTF_8)));
    TestFiles.write(
        data.resolve("deep/c é.zip"), TestPacks.zip(Map.of("c.csv", "id,item,price\n6,tea,1\n")));
    for (String format : List.of("parquet", "orc")) {
      TestSpark.session()
          .sql("select '" + format + "' as id, 'jam' as item, 1 as price")
          .write()
          .format(format)
          .save(data.resolve(format).toString());
    }
    String at = TestStore.address("s3a", shop.folder());
    List<String> all = List.of("jam,6.0", "tea,5.5");

    assertThat(Terminal.call("plan", at).exits(0).out()).contains("sales");
    Terminal.call("run", at).exits(0);
    assertThat(Terminal.call("run", at).exits(0).startedSpark()).isFalse();
    assertThat(shop.rows("totals")).isEqualTo(all);
    assertThat(Terminal.call("show", at, "totals", "--format", "csv").lines()).containsAll(all);
    assertThat(Terminal.call("query", at, "select count(*) from raw", "--format", "csv").lines())
        .contains("8");
    assertThat(
            Terminal.call("peek", at + "/data/**/*.zip", "--format", "json")
                .json()
                .at("/rows/0/0")
                .asText())
        .isEqualTo("6");
    Terminal.call("init", at + "/data/a.csv", "--output", folder.resolve("new.yaml")).exits(0);
    assertThat(folder.resolve("new.yaml")).content().contains(at + "/data/a.csv");

    Terminal.call("retract", at, "b.csv.gz").exits(0);
    Terminal.call("run", at).exits(0);
    assertThat(shop.folder().resolve("out/totals.csv")).content().contains("tea,4.5");
    Terminal.call("rollback", at, "--to", 1).exits(0);
    assertThat(shop.folder().resolve("out/totals.csv")).content().contains("tea,5.5");
    Terminal.call("optimize", at).exits(0);
    Terminal.call("vacuum", at, "--retain", "0s", "--force").exits(0);
    assertThat(Terminal.call("history", at).exits(0).out()).contains("published");
    assertThat(shop.rows("totals")).isEqualTo(all);
    assertThat(shop.lake().resolve("_lakehouse/versions/gold/totals/1")).doesNotExist();
  }

  @Test
  void twoPipelinesInOneJvmReachOneBucketWithTheirOwnCredentials() {
    Map<String, Lakehouse> pipelines = new HashMap<>();
    for (String user : List.of("east", "west")) {
      Shop shop = Shop.in(folder.resolve("only-for-" + user));
      shop.define(Shop.YAML + "    export: { csv: out/totals.csv }\n");
      LoadOptions options =
          LoadOptions.defaults().settings(Map.of("spark.hadoop." + TestStore.KEY, user));
      pipelines.put(
          user,
          Lakehouse.load(TestStore.address("s3a", shop.folder()), options)
              .withSpark(sessionOf(user)));
    }

    pipelines.values().forEach(pipeline -> pipeline.run(RunOptions.defaults()));

    pipelines.forEach(
        (user, pipeline) -> {
          assertThat(pipeline.table(sessionOf(user), "totals").count()).isEqualTo(2);
          assertThat(pipeline.verify().damage()).isEmpty();
          assertThatThrownBy(() -> pipeline.run(sessionOf("north")))
              .hasMessageContaining("access was denied");
        });
  }

  @Test
  void everyPathOfACommandIsReachedWithTheSettingsOfItsConf() {
    Shop shop = Shop.in(folder.resolve("only-for-east"));
    String at = TestStore.address("s3a", shop.folder());
    shop.define(Shop.YAML.replace("files: data", "files: '" + at + "/data'"));
    String conf = "--conf=" + TestStore.KEY + "=east";
    assertThat(shop.call("plan").exits(1).err()).contains("access was denied");

    assertThat(shop.call("plan", "--lake", at + "/lake", conf).exits(0).out()).contains("sales");
    Terminal.call("validate", at, conf).exits(0);
    Terminal.call("peek", at + "/data", conf).exits(0);
    Terminal.call("init", at + "/data", "--output", folder.resolve("new.yaml"), conf).exits(0);
    shop.call("run", conf).exits(0);
    shop.call("report", "--output", at + "/page.html", conf).exits(0);
    assertThat(shop.folder().resolve("page.html")).isNotEmptyFile();
  }

  private static SparkSession sessionOf(String user) {
    SparkSession session = TestSpark.session().newSession();
    session.conf().set(TestStore.KEY, user);
    return session;
  }

  @Test
  void windowsGoOnFromACheckpointInAStore() {
    Sensors sensors = new Sensors(folder, Sensors.YAML);
    String lake = TestStore.address("abfss", sensors.shop.lake());
    sensors.put(1, 2);
    sensors.run("--lake", lake);
    sensors.put(3, 21);
    sensors.run("--lake", lake);

    assertThat(sensors.windows()).containsExactly("12:00 3 closed", "12:20 1 open");
  }

  @Test
  void aTableDoesNotChangeBetweenDeltaAndPlainFiles() {
    Shop shop = Shop.in(folder);
    String lake = TestStore.address("s3a", shop.lake());
    shop.call("run", "--lake", lake).exits(0);
    shop.define(Shop.YAML + "    format: parquet\n");

    assertThat(shop.call("run", "--lake", lake).exits(1).err())
        .contains("gold/totals cannot change between delta and another format");
    assertThat(rows(shop, "totals", lake)).containsExactly("jam,4.0", "tea,3.5");
  }

  @Test
  void aMissingConnectorIsNamedBeforeAnyWork() {
    Shop shop = Shop.in(folder);

    Terminal run =
        shop.call("run", "--lake", "s3a://elsewhere/lake", "--conf", "fs.s3a.impl=not.Installed")
            .exits(1);

    assertThat(run.err())
        .contains(
            "the connector hadoop-aws",
            "mvn package -Ps3",
            "--packages org.apache.hadoop:hadoop-aws:3.");
    assertThat(run.startedSpark()).isFalse();
  }

  @Test
  void anExportToAStoreThatCannotBeUsedStopsTheRunBeforeAnyWork() {
    Shop shop = Shop.in(folder);
    shop.define(Shop.YAML + "    export: { csv: 's3a://for-exports/totals.csv' }\n");

    Terminal run = shop.call("run", "--conf", "fs.s3a.impl=not.Installed").exits(1);

    assertThat(run.err())
        .contains("Cannot use s3a://for-exports/totals.csv: the connector hadoop-aws");
    assertThat(shop.lake()).doesNotExist();
  }

  @Test
  void aSecretInAMistypedCallIsNotRepeated() {
    Terminal run =
        Shop.in(folder)
            .call("run", "-conf", "spark.hadoop.fs.s3a.secret.key=do not, show me")
            .exits(2);

    assertThat(run.err()).contains("-conf").doesNotContain("show me");
  }

  @Test
  void theFilesOfASourceAreInOneStore() {
    Shop shop = Shop.in(folder);
    shop.define(Shop.YAML.replace("files: data", "files: [data, 's3a://bucket/data']"));

    assertThat(shop.call("validate").exits(2).err()).contains("or all in one bucket or container");
  }

  private static List<String> rows(Shop shop, String table, String lake) {
    return shop.call("show", table, "--format", "csv", "--lake", lake).lines().stream()
        .skip(1)
        .toList();
  }
}
