package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What the sweep over kinds of file does not reach: a repair in awkward company, and one that
 * cannot succeed.
 */
class RepairTest {
  @TempDir Path folder;
  private Shop shop;

  @BeforeEach
  void publishTwice() {
    shop = Shop.in(folder);
    shop.call("run").exits(0);
    shop.put("b.csv", "id,item,price\n1,tea,9\n5,oat,1\n");
    shop.call("run").exits(0);
  }

  @Test
  void aLostLedgerStopsEveryWriterAndComesBackWithItsRetractions() throws IOException {
    shop.call("retract", "b.csv").exits(0);
    Files.delete(shop.folder().resolve("data/a.csv"));
    Path ledger = shop.lake().resolve("bronze/raw/ledger.json");
    Files.delete(ledger);
    Map<String, String> before = TestFiles.contentOf(shop.lake());

    for (Terminal call :
        List.of(
            shop.call("run"),
            shop.call("run", "--full-refresh"),
            shop.call("run", "--watch"),
            shop.call("retract", "a.csv"))) {
      assertThat(call.exits(1).err()).contains(ledger + " is missing", "repair");
    }
    assertThat(TestFiles.contentOf(shop.lake())).isEqualTo(before);
    JsonNode found = shop.call("verify", "--json").exits(1).json();
    assertThat(found.get("status").asText()).isEqualTo("damaged");
    assertThat(found.at("/damage/0/file").asText()).isEqualTo("bronze/raw/ledger.json");

    assertThat(shop.call("repair").exits(0).startedSpark()).isFalse();
    shop.call("run").exits(0);
    assertThat(shop.rows("totals")).containsExactly("jam,4.0", "tea,3.5");
  }

  @Test
  void aLedgerFromAnOldBackupIsDamageToo() throws IOException {
    Path ledger = shop.lake().resolve("bronze/raw/ledger.json");
    byte[] old = Files.readAllBytes(ledger);
    Path third = shop.put("c.csv", "id,item,price\n6,oat,2\n");
    shop.call("run").exits(0);
    Files.delete(third);
    Files.write(ledger, old);

    assertThat(shop.call("run").exits(1).err())
        .contains("ledger.json lacks the files of run 3", "repair");
    shop.call("repair").exits(0);
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("totals")).contains("oat,3.0");
  }

  @Test
  void aRunLogThatIsLostWholeDoesNotReorderTheFiles() throws IOException {
    shop.put("c.csv", "id,item,price\n5,oat,2\n");
    shop.call("run").exits(0);
    Folders.delete(shop.lake().resolve("runs"));
    Folders.delete(shop.lake().resolve("_lakehouse"));
    shop.put("0.csv", "id,item,price\n5,oat,7\n");

    assertThat(shop.call("run").exits(1).err()).contains("000002.json is missing", "repair");
    shop.call("repair").exits(0);
    shop.call("run").exits(0);
    assertThat(shop.rows("totals")).contains("oat,7.0");
  }

  @Test
  void aLostDataFileStopsARunAndIsRebuiltAsItWasWhileRunsAreBlocked() throws IOException {
    List<String> sales = shop.rows("sales");
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    Path file = dataFile("gold/totals");
    Files.delete(file);
    assertThat(shop.call("run").exits(1).err()).contains(file + " is missing", "repair");
    assertThat(shop.call("vacuum").exits(1).err()).contains(file + " is missing", "repair");
    shop.put("bad.csv", "id,item,price\n7,tea,x\n");
    shop.call("run").exits(3);
    Files.delete(dataFile("silver/sales"));

    assertThat(shop.call("repair").exits(0).out()).contains("Built again: sales, totals.");

    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(sales);
    assertThat(shop.deltaRows("gold/totals"))
        .containsExactlyInAnyOrder("jam|4.0", "oat|1.0", "tea|10.0");
    shop.call("run").exits(3);
  }

  @Test
  void changedBytesAreFoundInDepthNeverReadAsRowsAndSetAside() throws IOException {
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    Path file = dataFile("gold/totals");
    String bytes = Files.readString(file, ISO_8859_1);
    Files.writeString(file, bytes.replaceFirst("oat", "cat"), ISO_8859_1);

    shop.call("verify").exits(0);
    assertThat(shop.call("verify", "--deep").exits(1).out()).contains(file.toString());
    assertThat(shop.call("show", "totals").exits(1).err()).contains(file.toString(), "repair");
    assertThat(shop.call("query", "select * from totals").exits(1).err())
        .contains(file.toString(), "repair");

    shop.call("repair").exits(0);
    assertThat(shop.rows("totals")).contains("oat,1.0");
    assertThat(TestFiles.contentOf(shop.lake().resolve("_lakehouse/damaged")).keySet())
        .anyMatch(path -> path.endsWith("gold/totals/" + file.getFileName()));
  }

  @Test
  void aCopyThatNothingCanReplaceIsNamedUntilItIsPutBack() throws IOException {
    String text = Files.readString(shop.folder().resolve("data/b.csv"));
    Files.delete(shop.folder().resolve("data/b.csv"));
    Files.delete(
        shop.lake()
            .resolve("bronze/raw/files/" + Hashing.sha256().hashString(text, UTF_8) + ".csv"));
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    Files.delete(dataFile("silver/sales"));

    assertThat(shop.call("repair").exits(1).err())
        .contains(
            "No file in the input has the content that \"b.csv\" landed with",
            "Table \"sales\" cannot be built as run 2 had it");
    shop.call("verify").exits(1);

    shop.put("found.csv", text);
    shop.call("repair").exits(0);
    assertThat(shop.rows("sales")).contains("1,tea,9.0");
  }

  @Test
  void aTableThatStartsANewLogDoesNotPassItsRowsOffAsAnOldRuns() throws IOException {
    shop.put("b.csv", "id,item,price\n1,tea,8\n5,oat,1\n");
    shop.call("run").exits(0);
    Folders.delete(shop.lake().resolve("gold/totals"));

    assertThat(shop.call("run").exits(0).err()).contains("Table \"totals\" is built anew");

    assertThat(shop.rows("totals")).contains("tea,9.0");
    assertThat(shop.call("show", "totals", "--run", 1).exits(1).err())
        .contains("Choose a later run");
    shop.call("verify").exits(0);
  }

  @Test
  void aWindowWhoseOwnFileIsLostIsRebuiltAndSaysThatItsLateRowsNowCount() throws IOException {
    Sensors sensors = new Sensors(folder, Sensors.YAML);
    sensors.put(0, 30);
    sensors.run();
    sensors.put(1);
    sensors.run();
    shop = sensors.shop;
    Files.delete(dataFile("gold/w_late"));

    assertThat(shop.call("repair").exits(0).err()).contains("Its late rows now count");

    sensors.put(31);
    sensors.run();
    assertThat(sensors.windows()).containsExactly("12:00 2 closed", "12:30 2 open");
  }

  private Path dataFile(String table) throws IOException {
    return Folders.list(shop.lake().resolve(table)).stream()
        .filter(file -> file.toString().endsWith(".parquet"))
        .findFirst()
        .orElseThrow();
  }
}
