package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TimeZone;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Where no schema gives the types, the draft drops no digit and no key in silence. */
@Tag("sweep")
class LosslessDraftTest {
  @TempDir Path folder;

  @Test
  void aLaterValueIsKeptWholeOrQuarantined() throws IOException {
    Shop shop = new Shop(folder);
    put(
        shop,
        "json/json.jsonl",
        """
        {'unit':'12 b','at':'2024-01-01T10:00:00.123456789Z','labels':{'env':'a'},'days':{'2024-01-01':1},'votes':{'ann':1},'wide':[9007199254740993,1.5],'user':{'id':1}}
        {'unit':'2','at':'2024-01-01T10:00:00Z','labels':{'env':'b'},'days':{'2024-01-01':2},'votes':{'bob':0.5},'wide':[],'user':{'id':2}}
        """);
    shop.put("csv/csv.csv", "item,cost\ntea,$1.50\n");
    Path data = folder.resolve("data");
    Terminal.call("init", data.resolve("json"), data.resolve("csv"), "--output", folder).exits(0);
    put(
        shop,
        "json/b.jsonl",
        "{'unit':'007','at':null,'labels':{'team':'007'},'days':{'2024-01-02':3},'votes':{'cy':2},'wide':[],'user':{'id':3}}\n");
    shop.put("csv/b.csv", "item,cost\njam,$1.5055\n" + "oat,$2.5000\n".repeat(30));
    shop.call("run").exits(0);

    assertThat(
            TestSpark.lines(
                Lakehouse.load(folder)
                    .table(TestSpark.session(), "json")
                    .selectExpr(
                        "user_id",
                        "unit",
                        "at_text",
                        "labels['team']",
                        "days['2024-01-02']",
                        "votes['cy']",
                        "get(wide, 0)")))
        .containsExactlyInAnyOrder(
            "1|12 b|2024-01-01T10:00:00.123456789Z|null|null|null|9007199254740993",
            "2|2|2024-01-01T10:00:00Z|null|null|null|null",
            "3|007|null|007|3|2.0|null");
    assertThat(shop.rows("csv_quarantine"))
        .singleElement()
        .asString()
        .contains("has more decimals than decimal(18,2) holds");
  }

  @Test
  void aLaterValueThatTheDraftedTypeWouldChangeIsQuarantined() throws IOException {
    Shop shop = new Shop(folder);
    Path data = folder.resolve("data");
    shop.put("csv/csv.csv", "n,day\n11,2024-01-01\n12,2024-01-02\n");
    put(shop, "json/json.jsonl", "{'user':{'id':1},'labels':{'env':'a'}}\n");
    write("parquet", "select 1.25bd price, 0.5f ratio, date'2024-01-01' day");
    Terminal.call(
            "init",
            data.resolve("csv"),
            data.resolve("json"),
            data.resolve("parquet"),
            "--output",
            folder)
        .exits(0);
    Path yaml = folder.resolve("pipeline.yaml");
    shop.define(Files.readString(yaml).replace("max_quarantined: 5%", "max_quarantined: 100%"));
    shop.put("csv/b.csv", "n,day\n012,2024-01-03\n13,2024-01-04 10:20\n14,2024-01-05 00:00\n");
    put(
        shop,
        "json/later.jsonl",
        "{'user':{'id':2,'home':{'city':'Rome'}},'labels':{'team':'b'}}\n");
    write(
        "parquet",
        "select col1 price, col2 ratio, col3 day from values (1.255bd, 0.5d, timestamp_ntz'2024-01-02'), (1.5, 1234567.89, null), (1.5, 0.5, timestamp_ntz'2024-01-02 10:20'), (2.5, 0.25, timestamp_ntz'2024-01-02')");

    Terminal run = shop.call("run").exits(0);

    assertThat(run.err()).contains("1 new nested key that the table does not read: \"user.home\".");
    assertThat(shop.rows("csv"))
        .containsExactlyInAnyOrder("11,2024-01-01", "12,2024-01-02", "14,2024-01-05");
    assertThat(String.join("\n", shop.rows("csv_quarantine")))
        .contains("n has a leading zero", "day has a time of day");
    assertThat(shop.rows("parquet"))
        .containsExactlyInAnyOrder("1.25,0.5,2024-01-01", "2.50,0.25,2024-01-02");
    assertThat(String.join("\n", shop.rows("parquet_quarantine")))
        .contains("price has digits", "ratio has digits", "day has a time of day");
  }

  @Test
  void sparksInstantsComeBackFromOrcWhateverTheZoneOfEachWriter() throws IOException {
    Shop shop = new Shop(folder);
    TimeZone usual = TimeZone.getDefault();
    for (String zone : List.of("Asia/Tokyo", "America/New_York", "UTC")) {
      TimeZone.setDefault(TimeZone.getTimeZone(zone));
      try {
        write(
            "orc", "select at, array(at) ats from values (timestamp'2024-07-01 10:20:30Z') t(at)");
      } finally {
        TimeZone.setDefault(usual);
      }
      if (zone.equals("Asia/Tokyo")) {
        Terminal.call("init", folder.resolve("data/orc"), "--output", folder).exits(0);
      }
    }

    shop.call("run").exits(0);

    Dataset<Row> table = Lakehouse.load(folder).table(TestSpark.session(), "orc");
    assertThat(TestSpark.lines(table.selectExpr("unix_seconds(at)", "unix_seconds(ats[0])")))
        .hasSize(3)
        .containsOnly("1719829230|1719829230");
  }

  /** Adds a file to the folder, and so the table, that is named after its format. */
  private void write(String format, String sql) throws IOException {
    Path out = Files.createTempDirectory(folder, "out").resolve("parts");
    TestSpark.session().sql(sql).coalesce(1).write().format(format).save(out.toString());
    Path target = Files.createDirectories(folder.resolve("data").resolve(format));
    for (Path part : Folders.list(out)) {
      if (part.toString().endsWith("." + format)) {
        String number = "0".repeat(Folders.list(target).size());
        Files.copy(part, target.resolve(format + number + "." + format));
      }
    }
  }

  private static void put(Shop shop, String name, String json) {
    shop.put(name, json.replace('\'', '"'));
  }
}
