package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.app.internal.running.Release;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An upgrade mends the tables that an earlier release built wrongly, and no others. */
class UpgradeTest {
  @TempDir Path folder;

  @Test
  @Tag("sweep")
  void theFirstRunMendsEachFaultOfTheLastRelease() throws IOException {
    Shop shop = ReleasedLakesTest.copyOf("format-2-faults", folder);
    assertThat(shop.rows("status")).containsExactly("1,open");

    JsonNode plan = shop.call("plan", "--json").json().get("tables");
    assertThat(plan.properties())
        .filteredOn(table -> table.getValue().get("action").asText().equals("keep"))
        .extracting(Map.Entry::getKey)
        .containsExactlyInAnyOrder("clicks", "sound", "totals");
    shop.call("run").exits(0);

    assertThat(shop.rows("sessions"))
        .filteredOn(row -> row.startsWith("ann"))
        .containsExactly("ann,2024-09-01T10:00:00Z,3");
    assertThat(shop.rows("zeros")).contains("0.0,3");
    assertThat(shop.rows("status")).containsExactly("1,sent");
    assertThat(shop.rows("sales")).containsExactlyInAnyOrder("a,1", "b,2", "c,4");
    assertThat(shop.rows("born")).containsExactly("2,2008-02-13");
    assertThat(shop.rows("copied")).containsExactlyInAnyOrder("tea,2.0", "oat,3.0");
    assertThat(shop.rows("straight")).containsExactlyInAnyOrder("tea", "oat");
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    shop.call("verify", "--deep").exits(0);
    shop.call("rollback", "--to", 2).exits(0);
    assertThat(shop.rows("status")).containsExactly("1,open");
  }

  @Test
  @Tag("sweep")
  void theFirstRunMendsTheFeedsAndFilesThatTheLastReleaseMisread() throws IOException {
    Shop shop = ReleasedLakesTest.copyOf("format-2-feeds", folder);
    assertThat(shop.rows("people")).hasSize(3);
    assertThat(shop.call("plan", "--json").json().get("tables").properties())
        .filteredOn(table -> table.getValue().get("action").asText().equals("keep"))
        .extracting(Map.Entry::getKey)
        .containsExactlyInAnyOrder("cities", "sound");

    shop.call("run").exits(0);

    assertThat(shop.rows("people")).containsExactly("3,Oslo,u,40");
    assertThat(shop.rows("items")).contains("2,jam");
    assertThat(shop.rows("levels")).containsExactlyInAnyOrder("1,1.5", "2,NaN");
    assertThat(shop.rows("lines_quarantine")).isEmpty();
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("cities")).containsExactlyInAnyOrder("1,Köln", "2,Zürich");
    shop.call("verify", "--deep").exits(0);
    shop.call("rollback", "--to", 1).exits(0);
    assertThat(shop.rows("people")).hasSize(3);
  }

  @Test
  @Tag("sweep")
  void onlyTheColumnsThatTheLastReleaseMayHaveMisreadRebuildTheirTables() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: p
        bronze: { orc: { files: data/*.orc }, book: { files: book.xlsx } }
        silver:
          ids:    { from: orc, columns: { id: long } }
          zeros:  { from: orc, columns: { level: double } }
          times:  { from: orc, columns: { at: timestamp } }
          names:  { from: book, columns: { name: string } }
          spans:  { from: book, columns: { took: string } }
        """);
    TestSpark.session()
        .sql("select 1 id, double('-0.0') level, timestamp'2024-01-01' at")
        .write()
        .orc(folder.resolve("data").toString());
    String rows =
        "<row>%s%s</row><row>%s<c s='3'><v>1.5000029</v></c></row>"
            .formatted(
                TestPacks.textCell("name"), TestPacks.textCell("took"), TestPacks.textCell("Ann"));
    TestFiles.write(
        folder.resolve("book.xlsx"), TestPacks.workbook(Map.of("a", rows), List.of(), false));
    shop.call("run").exits(0);
    Path record = shop.lake().resolve("runs/000001.json");
    TestFiles.write(record, Files.readString(record).replaceAll("(\"revision\" : )[0-9]+", "$13"));

    assertThat(shop.call("plan", "--json").json().get("tables").properties())
        .filteredOn(table -> table.getValue().get("action").asText().equals("keep"))
        .extracting(Map.Entry::getKey)
        .containsExactlyInAnyOrder("ids", "names");
    assertThat(shop.rows("spans")).containsExactly("36:00:00.251");
    assertThat(shop.call("plan").out()).contains("keeps its sign", "writer's zone", "elapsed time");
  }

  @Test
  void parquetThatTheFirstReleaseLandedIsReadAgainWhicheverReleaseRanLast() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        "{ pipeline: p, bronze: { raw: { files: data/*.parquet } }, silver: { t: { from: raw, columns: { id: long } } } }");
    TestSpark.session().range(3).coalesce(1).write().parquet(folder.resolve("data").toString());
    shop.call("run").exits(0);
    Path record = shop.lake().resolve("runs/000001.json");
    String asOfTheLastRelease =
        Files.readString(record).replaceAll("(\"revision\" : )[0-9]+", "$13");

    TestFiles.write(record, asOfTheLastRelease.replace(Release.VERSION, "0.2.0"));
    assertThat(shop.call("plan", "--json").json().get("status").asText()).isEqualTo("unchanged");
    TestFiles.write(record, asOfTheLastRelease.replace(Release.VERSION, "0.1.0"));
    assertThat(shop.call("plan").out()).contains("release 0.1.0 misread");
  }
}
