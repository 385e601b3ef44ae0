package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lakes as earlier releases wrote them. Never write one again to make this pass: migrate it. */
class ReleasedLakesTest {
  @Test
  void formatOneOpensWholeAndCanBeExtended(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-1", folder);
    List<String> sales =
        List.of("1,Café,9.0,2021-04-15", "2,tea,1000.5,2021-04-03", "3,jam,4.0,2021-04-14");

    assertThat(shop.call("history", "--format", "json").jsonLines())
        .extracting(run -> run.get("status").asText())
        .containsExactly("published", "blocked", "published", "published");
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(sales);
    assertThat(shop.deltaRows("silver/sales")).hasSize(3);
    assertThat(shop.rows("sales_quarantine")).singleElement().asString().startsWith("a.csv,6,");
    assertThat(shop.rows("raw")).hasSize(5);
    assertThat(shop.call("show", "totals", "--run", 1, "--format", "csv").lines())
        .contains("Café,2.5");
    assertThat(shop.call("show", "sales_quarantine", "--run", 3).exits(0).out())
        .contains("bad.csv");

    shop.put("new.csv", "id,item,price,day\n3,jam,5,2021-05-01\n7,oat,1,2021-05-01\n");
    shop.call("run").exits(0);
    assertThat(shop.rows("totals")).containsExactly("Café,9.0", "jam,5.0", "oat,1.0", "tea,1000.5");
    List<String> extended = shop.rows("sales");
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(extended);

    shop.call("rollback", "--to", 2).exits(0);
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(sales);
  }

  @Test
  void formatOneKeepsItsOpenWindowsItsChecksAndWhatItHides(@TempDir Path folder)
      throws IOException {
    Shop shop = copyOf("format-1-windows", folder);

    assertThat(ReportTest.textOf(ReportTest.html(shop)))
        .contains("warns visits max_rows: 2", "seconds imputed 1 10", "2024-01-01T14:00:00Z")
        .doesNotContain("secret");
    assertThat(shop.rows("visits")).hasSize(5);
    assertThat(shop.rows("total")).containsExactly("25");

    shop.put("c.csv", "at,who,seconds\n2024-01-01T14:30:00Z,secret6,3\n");
    shop.call("run").exits(0);

    assertThat(shop.rows("hours"))
        .contains("2024-01-01T14:00:00Z,2024-01-01T15:00:00Z,3,15,false")
        .hasSize(2);
    assertThat(shop.rows("hours_set_aside")).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"format-1", "format-1-windows"})
  void anUpgradeRebuildsNothingAndGivesTheLakeItsSecondCopies(String lake, @TempDir Path folder)
      throws IOException {
    Shop shop = copyOf(lake, folder);
    Map<String, String> before =
        Maps.filterKeys(TestFiles.contentOf(shop.lake()), path -> !path.equals("lake.json"));
    shop.call("verify", "--deep").exits(0);

    assertThat(shop.call("plan", "--json").json().get("status").asText()).isEqualTo("unchanged");
    Terminal run = shop.call("run", "--json").exits(0);
    assertThat(run.json().get("status").asText()).isEqualTo("unchanged");
    assertThat(run.startedSpark()).isFalse();
    assertThat(TestFiles.contentOf(shop.lake())).containsAllEntriesOf(before);

    for (String path : before.keySet()) {
      if (path.matches("runs|bronze/raw/ledger.json|.*/_delta_log")) {
        Folders.delete(shop.lake().resolve(path));
      }
    }
    shop.call("repair").exits(0);
    assertThat(TestFiles.contentOf(shop.lake()))
        .containsAllEntriesOf(Maps.filterKeys(before, path -> !path.endsWith(".crc")));
  }

  @Test
  void theSecondCopiesOfFormatOneStayOfUse(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-1-spares", folder);
    for (String path : List.of("runs", "bronze/raw/ledger.json", "silver/sales/_delta_log")) {
      Folders.delete(shop.lake().resolve(path));
    }

    shop.call("repair").exits(0);

    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    assertThat(shop.rows("totals")).containsExactly("jam,4.0", "tea,9.0");
    assertThat(shop.call("show", "totals", "--run", 1, "--format", "csv").lines())
        .contains("tea,2.5");
  }

  @Test
  void aLedgerWithoutASecondCopyIsMadeAgainFromTheRunLog(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-1-windows", folder);
    List<String> records = shop.rows("raw");
    Files.delete(shop.lake().resolve("bronze/raw/ledger.json"));

    assertThat(shop.call("run").exits(1).err()).contains("ledger.json is missing", "repair");
    shop.call("repair").exits(0);

    assertThat(shop.rows("raw")).isEqualTo(records);
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
  }

  @Test
  void onlyATableWhoseMeaningHasChangedIsRebuiltAndOptimizeMendsTheOthers(@TempDir Path folder)
      throws IOException {
    Shop shop = copyOf("format-1-statistics", folder);
    List<String> notes = shop.deltaRows("silver/notes");

    JsonNode plan = shop.call("plan", "--json").json().get("tables");
    assertThat(plan.findValuesAsText("action")).containsExactly("keep", "build", "keep", "keep");
    assertThat(plan.at("/codes/reason").asText()).contains("since 0.2.0", "matches");
    shop.call("run").exits(0);
    assertThat(shop.rows("codes")).hasSize(4);

    Terminal optimize = shop.call("optimize", "--json").exits(0);
    assertThat(optimize.json().get("tables").fieldNames())
        .toIterable()
        .contains("notes", "odd", "plain");
    assertThat(shop.lake().resolve("silver/notes/_delta_log/00000000000000000001.json"))
        .content()
        .contains("zzz{", "town=Acme%2520Inc%252E")
        .doesNotContain("\"dataChange\":true");
    assertThat(shop.deltaRows("silver/notes")).containsExactlyInAnyOrderElementsOf(notes);
    assertThat(shop.call("optimize").out()).contains("nothing to optimize");
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    shop.call("verify", "--deep").exits(0);
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
  }

  @Test
  void aLongLedgerOfFormatOneMovesToSegments(@TempDir Path folder) throws IOException {
    Shop migrated = copyOf("format-1-many", folder.resolve("whole"));
    List<String> records = migrated.rows("raw");
    assertThat(migrated.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    assertThat(migrated.lake().resolve("lake.json")).content().contains(": 3");
    assertThat(Files.size(migrated.lake().resolve("bronze/raw/ledger.json"))).isLessThan(200);

    assertThat(Folders.list(migrated.lake().resolve("bronze/raw/ledger"))).hasSize(2);
    assertThat(migrated.rows("raw")).isEqualTo(records);
    requireTheManyFiles(migrated);
  }

  @Test
  void formatTwoOpensWholeAndCanBeExtended(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-2", folder);
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    requireTheManyFiles(shop);
  }

  @Test
  void formatThreeKeepsItsStaleTableItsFeedAndItsErasure(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-3", folder);
    shop.call("verify", "--deep").exits(0);
    assertThat(shop.call("history", "--format", "json").jsonLines())
        .extracting(run -> run.get("status").asText())
        .containsExactly("published", "blocked", "published", "published");
    assertThat(
            shop.call("run", "--select", "sales", "--select", "people", "--json")
                .json()
                .get("status")
                .asText())
        .isEqualTo("unchanged");
    assertThat(shop.rows("totals")).containsExactly("tea,5");
    assertThat(shop.call("plan", "--json").json().at("/tables/totals/stale").asBoolean()).isTrue();

    shop.put("sales-c.csv", "id,at,buyer,item,price\n6,,eve,jam,7\n7,,ann,tea,1\n");
    shop.put(
        "people-b.jsonl",
        """
        {"op":"u","after":{"id":1,"city":"Riga"},"source":{"connector":"postgresql","name":"db","schema":"public","table":"people","ts_ms":30000,"lsn":30}}
        """);
    shop.call("run").exits(0);

    assertThat(shop.rows("totals")).containsExactlyInAnyOrder("jam,5", "tea,6");
    assertThat(shop.rows("people")).containsExactlyInAnyOrder("1,Oslo", "2,Bern");
    assertThat(shop.rows("people_history")).hasSize(4);
    shop.call("rollback", "--to", 2).exits(0);
    assertThat(shop.deltaRows("silver/sales")).hasSize(2);
  }

  /** Run 1 has 36 files of tea. Run 2 lacks the last, and has one that makes jam of the first. */
  private static void requireTheManyFiles(Shop shop) {
    shop.call("verify", "--deep").exits(0);
    assertThat(shop.rows("sales"))
        .hasSize(35)
        .contains("10,jam,5")
        .doesNotContain("10,tea,1", "45,tea,1");
    assertThat(shop.deltaRows("silver/sales")).hasSize(35);
    assertThat(shop.call("show", "raw", "--run", 1, "--format", "csv", "--limit", 0).lines())
        .hasSize(37)
        .anyMatch(line -> line.contains("45.csv"));
    shop.call("rollback", "--to", 1).exits(0);
    assertThat(shop.rows("totals")).containsExactly("tea,36");

    shop.call("retract", "45.csv", "--undo").exits(0);
    shop.put("new.csv", "id,item,price\n11,jam,2\n");
    shop.call("run").exits(0);
    assertThat(shop.rows("totals")).containsExactlyInAnyOrder("jam,7", "tea,34");
  }

  @ParameterizedTest
  @ValueSource(strings = {"index", "segment"})
  void aPartOfALedgerComesBackFromItsBackupOrIsMadeAgain(String kind, @TempDir Path folder)
      throws IOException {
    Shop shop = copyOf("format-2", folder);
    List<String> records = shop.rows("raw");
    Path part =
        Folders.list(shop.lake().resolve("bronze/raw/ledger")).stream()
            .filter(file -> file.getFileName().toString().startsWith(kind))
            .findFirst()
            .orElseThrow();
    Files.writeString(part, "{");

    assertThat(shop.call("show", "raw").exits(1).err()).contains(part + " is cut short", "repair");
    assertThat(shop.call("verify").exits(1).out()).contains(part + " is cut short", "second copy");
    shop.call("repair").exits(0);
    assertThat(shop.rows("raw")).isEqualTo(records);

    Path backup = shop.lake().resolve("bronze/raw/spare-ledger").resolve(part.getFileName());
    Folders.delete(backup.getParent());
    shop.call("run").exits(0);
    assertThat(backup).hasSameBinaryContentAs(part);

    // Without an index, only the input can tell which copy had which name.
    for (String record : kind.equals("index") ? records : List.<String>of()) {
      String[] cells = record.split(",");
      shop.put(cells[3], "id,item,price\n" + String.join(",", List.of(cells).subList(0, 3)) + "\n");
    }
    Files.delete(part);
    Files.delete(backup);
    assertThat(shop.call("verify").exits(1).out())
        .contains(
            part + " is missing",
            kind.equals("index") ? "from the run log" : "bronze copies again");
    shop.call("repair").exits(0);
    shop.call("verify", "--deep").exits(0);
    assertThat(shop.rows("raw")).isEqualTo(records);
  }

  static Shop copyOf(String lake, Path folder) throws IOException {
    FileUtils.copyDirectory(
        TestFiles.checkout().resolve("lakehouse-app/src/test/lakes").resolve(lake).toFile(),
        folder.toFile());
    return new Shop(folder);
  }
}
