package dev.lakehouse.app;

import static dev.lakehouse.core.testing.TestFiles.contentOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Maps;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunCommandTest {
  private Shop shop;

  @BeforeEach
  void makeShop(@TempDir Path folder) {
    shop = Shop.in(folder);
  }

  @Test
  void theSuggestedRefreshReadsTheSameInput(@TempDir Path home) {
    Sensors sensors = new Sensors(home, Sensors.YAML);
    Path first = sensors.put(0, 11, 30);
    sensors.run("--input", "raw=" + first);

    Terminal late = sensors.shop.call("run", "--input", "raw=" + sensors.put(1));

    assertThat(late.lines())
        .filteredOn(line -> line.startsWith("To count the late rows: "))
        .singleElement()
        .asString()
        .contains("--full-refresh --input", "f2.csv");
  }

  @Test
  void endsWithCountsReasonsAndTheCommandThatShowsTheRejects() throws IOException {
    shop.put("a.csv:Zone.Identifier", "[ZoneTransfer]");

    Terminal run = shop.call("run");

    assertThat(run.lines().get(0)).matches("Run 1 published in [0-9.]+ s\\.");
    assertThat(run.lines())
        .containsSubsequence(
            "table   rows  read  quarantined  filtered  duplicates",
            "sales      3     4            1         0           0",
            "totals     2",
            "  1  price is not a number",
            "See them: lakehouse show '"
                + shop.folder()
                + "' sales_quarantine --columns file,line,reason");
    assertThat(run.err())
        .contains(
            "Building sales", "Skipped a.csv:Zone.Identifier in raw: a Windows download marker")
        .doesNotContain("\033", "INFO");
    try (Stream<Path> logs = Files.list(shop.lake().resolve("logs"))) {
      assertThat(logs.findFirst().orElseThrow())
          .content()
          .containsPattern("\\d{4}-\\d\\d-\\d\\dT[0-9:.]+Z INFO .*Landed \"a.csv\"")
          .contains("Built sales: 3 rows", "Committed gold/totals as version 0");
    }
    JsonNode log = new ObjectMapper().readTree(shop.lake().resolve("runs/000001.json").toFile());
    assertThat(log.at("/tables/sales/version").toString())
        .isEqualTo("{\"format\":\"delta\",\"location\":\"silver/sales\",\"number\":0}");
    assertThat(log.at("/tables/sales/account/quarantined").asInt()).isEqualTo(1);
    assertThat(log.at("/tables/sales/millis").asLong()).isPositive();
  }

  @Test
  void onATerminalProgressIsRedrawnAndVerboseAddsTheLog() {
    Terminal run = Terminal.callOnATerminal("run", shop.folder(), "--verbose").exits(0);

    assertThat(run.err())
        .containsPattern("\r\033\\[K\\d+ s  Building sales: \\d+ B of 51 B")
        .contains("INFO  Stager: Built totals")
        .endsWith("\r\033[K");
  }

  @Test
  void runningAgainDoesOnlyTheWorkThatAChangeCallsFor() throws IOException {
    assertThat(shop.call("run", "--json").lines())
        .containsExactly(
            "{\"run\":1,\"status\":\"published\",\"tables\":{\"sales\":{\"read\":4,\"accepted\":3,\"quarantined\":1,\"filtered\":0,\"duplicates\":0,\"deleted\":0},\"totals\":{\"rows\":2}}}");

    Files.setLastModifiedTime(shop.folder().resolve("data/a.csv"), FileTime.fromMillis(0));
    Terminal again = shop.call("run", "--json");
    assertThat(again.json().get("status").asText()).isEqualTo("unchanged");
    assertThat(again.json().at("/tables/sales/read").asInt()).isEqualTo(4);
    assertThat(again.startedSpark()).isFalse();

    shop.define(Shop.YAML.replace("sum(price)", "max(price)"));
    assertThat(shop.call("run").exits(0).err())
        .contains("Building totals")
        .doesNotContain("Building sales");

    Files.delete(shop.folder().resolve("data/a.csv"));
    shop.put("b.csv", "price,id,item\n9,1,tea\n");
    assertThat(shop.call("run", "--json").json().at("/tables/sales").toString())
        .isEqualTo(
            "{\"read\":5,\"accepted\":3,\"quarantined\":1,\"filtered\":0,\"duplicates\":1,\"deleted\":0}");
    assertThat(shop.rows("totals")).containsExactly("jam,4.0", "tea,9.0");

    assertThat(shop.call("run", "--full-refresh").exits(0).err()).contains("Building sales");
    assertThat(shop.deltaRows("gold/totals")).containsExactly("jam|4.0", "tea|9.0");
    assertThat(shop.call("show", "totals", "--run", 1, "--format", "csv").lines())
        .contains("tea,3.5");
  }

  @Test
  void aBlockedRunCommitsNothingAndStaysBlockedUntilItsCauseIsGone() {
    shop.call("run").exits(0);
    shop.put("b.csv", "id,item,price\n5,tea,-1\n6,tea,-2\n7,tea,100\n");

    Terminal blocked = shop.call("run").exits(3);

    assertThat(blocked.err())
        .contains(
            "Table \"sales\" is blocked: 3 of 7 rows (42.9%) are quarantined, and max_quarantined is 40%. The commonest reason: price is below its minimum of 0.",
            "retract")
        .doesNotContain("Building totals");
    assertThat(blocked.out()).contains("sales_quarantine --columns file,line,reason --run 2");
    assertThat(shop.deltaRows("silver/sales")).hasSize(3);
    assertThat(shop.rows("sales_quarantine")).hasSize(1);
    assertThat(shop.call("show", "totals").err()).contains("Run 2 was blocked");
    assertThat(
            shop.call(
                    "show",
                    "sales_quarantine",
                    "--run",
                    2,
                    "--columns",
                    "file,line",
                    "--format",
                    "csv")
                .lines())
        .containsExactlyInAnyOrder("file,line", "a.csv,5", "b.csv,2", "b.csv,3");
    assertThat(shop.call("run", "--json").exits(3).json().get("status").asText())
        .isEqualTo("blocked");

    assertThat(shop.call("retract", "c.csv").exits(2).err())
        .contains("No landed file is named \"c.csv\"");
    shop.call("retract", "b.csv").exits(0);
    assertThat(shop.call("run").exits(0).err()).contains("Skipped b.csv in raw: it was retracted");
    assertThat(shop.rows("totals")).containsExactly("jam,4.0", "tea,3.5");
  }

  @Test
  void aGoldTableThatFailsItsExpectationHoldsBackTheWholeRun() {
    shop.put("b.csv", "id,item,price\n5,oat,1\n6,rye,2\n");

    assertThat(shop.call("run").exits(3).err())
        .contains("Table \"totals\" is blocked: it would have 4 rows, and max_rows is 3.");
    assertThat(shop.lake().resolve("silver")).doesNotExist();
    assertThat(shop.call("show", "sales").exits(1).err()).contains("has not been published");
    assertThat(shop.rows("sales_quarantine")).hasSize(1);
  }

  @Test
  void badInputIsExplainedAndLeavesNoLake() {
    shop.define(Shop.YAML.replace("files: data", "files: data/*.tsv"));
    assertThat(shop.call("run").exits(1).err())
        .contains("No file matches \"data/*.tsv\"", "--input raw=PATH");

    shop.define(Shop.YAML.replace("sum(price)", "sum(prize)"));
    assertThat(shop.call("run").exits(2).err())
        .contains(
            "pipeline.yaml:12:5: the SQL of table \"totals\" is wrong", "Did you mean \"price\"?");

    shop.define(Shop.YAML.replace("id: string", "id: { type: string, from: ids }"));
    assertThat(shop.call("run").exits(3).err())
        .contains("File \"a.csv\" has no column \"ids\". Its nearest header is \"id\".");

    assertThat(shop.lake()).doesNotExist();
  }

  @Test
  void badInputLeavesAnExistingLakeAsItWas() throws IOException {
    shop.call("run").exits(0);
    Map<String, String> before = contentOf(shop.lake());

    assertThat(
            shop.call("run", "--input", "raw=" + shop.folder().resolve("typo.csv"), "--json")
                .exits(1)
                .json()
                .get("status")
                .asText())
        .isEqualTo("failed");
    assertThat(shop.call("run", "--input", "rew=x").exits(2).err())
        .contains("Did you mean \"raw\"?");
    Path lacking = shop.put("b.csv", "id,item,cost\n5,oat,1\n");
    shop.call("run").exits(3);
    shop.put("b.csv", "id,item,price\n5,oat,1\n");
    shop.define(Shop.YAML + "  broken: { sql: select prize from raw }");
    assertThat(shop.call("run").exits(2).err()).contains("There is no column \"prize\"");

    assertThat(contentOf(shop.lake())).isEqualTo(before);
    Files.delete(lacking);
    shop.define(Shop.YAML);
    assertThat(shop.call("run").exits(0).out()).contains("unchanged");
  }

  @Test
  void sqlThatThrowsOnTheDataChangesNoTableAndLandsNoFile() throws IOException {
    shop.call("run").exits(0);
    Map<String, String> before = contentOf(shop.lake());
    shop.put("b.csv", "id,item,price\n5,oat,1\n");
    shop.define(Shop.YAML + "  ratios: { sql: select 1 / (price - 1) as ratio from sales }");

    assertThat(shop.call("run").exits(1).err())
        .contains("Cannot build table \"ratios\": Division by zero. Use `try_divide`");

    assertThat(
            Maps.filterKeys(
                contentOf(shop.lake()),
                path -> !path.startsWith("logs/") && !path.endsWith("runs/000002.json")))
        .isEqualTo(Maps.filterKeys(before, path -> !path.startsWith("logs/")));
    assertThat(shop.lake().resolve("runs/000002.json"))
        .content()
        .contains("\"failed\"", "Division by zero");
  }

  @Test
  void anUnwritableLakeIsExplainedBeforeSparkStarts() {
    Terminal run = shop.call("run", "--lake", shop.folder().resolve("pipeline.yaml/lake")).exits(1);

    assertThat(run.err())
        .contains("Cannot write to the lake at", "choose another folder with --lake");
    assertThat(run.startedSpark()).isFalse();
  }

  @Test
  void aRunThatDiedBetweenItsCommitsIsInvisibleAndTheNextOneMendsIt() throws IOException {
    shop.call("run").exits(0);
    shop.define(Shop.YAML.replace("sum(price)", "max(price)"));
    shop.call("run").exits(0);
    Files.delete(shop.lake().resolve("runs/000002.json"));
    Files.delete(shop.lake().resolve("_lakehouse/spare/runs/000002.json"));
    shop.define(Shop.YAML);

    assertThat(shop.rows("totals")).contains("tea,3.5");
    assertThat(shop.call("run").exits(0).out()).contains("published");
    assertThat(shop.deltaRows("gold/totals")).contains("tea|3.5");
  }

  @Test
  void aCountOfRecordsThatTheTasksDoNotReachFailsTheAccounting() throws IOException {
    shop.call("run").exits(0);
    Path ledger = shop.lake().resolve("bronze/raw/ledger.json");
    Files.writeString(
        ledger, Files.readString(ledger).replace("\"records\" : 4", "\"records\" : 5"));

    assertThat(shop.call("run", "--full-refresh").exits(1).err())
        .contains("The rows of table \"sales\" do not add up");
  }

  @Test
  void goldReadsBronzeQuarantinesAndOtherGoldInEitherFormat() {
    shop.define(
        Shop.YAML
            + """
          audit:
            sql: select r._line as line, r.price, t.total from raw r join sales_quarantine q on q.line = r._line join totals t using (item)
            format: parquet
        """);

    shop.call("run").exits(0);

    assertThat(shop.rows("audit")).containsExactly("5,free,4.0");
    assertThat(
            TestSpark.lines(
                TestSpark.session().read().parquet(shop.lake().resolve("gold/audit").toString())))
        .containsExactly("5|free|4.0");
    assertThat(shop.call("run").exits(0).out()).contains("unchanged");
  }

  @Test
  void aSilverTableReadsCsvAndNestedJsonFromSeveralSources() {
    shop.define(
        Shop.YAML
            .replace("raw: { files: data }", "raw: { files: data }\n  web: { files: web }")
            .replace("from: raw", "from: [raw, web]")
            .replace(
                "min: 0 }",
                "min: 0, from: [price, cost.$numberDecimal] }, tag: { type: string, from: tags.0, may_be_absent: true }"));
    TestFiles.write(
        shop.folder().resolve("web/a.json"),
        "[{\"ID\": 1, \"cost\": {\"$numberDecimal\": 7}, \"tags\": [\"new\"], \"itme\": \"tea\"},\n{\"id\": 9}]");

    Terminal run = shop.call("run", "--json").exits(0);

    assertThat(run.json().at("/tables/sales/duplicates").asInt()).isEqualTo(1);
    assertThat(shop.rows("sales"))
        .containsExactlyInAnyOrder("1,,7.0,new", "2,tea,1.0,", "3,jam,4.0,", "9,,,");
    assertThat(run.err())
        .contains("Warning: No JSON record has the key \"item\"", "Did you mean \"itme\"?");
  }

  @Test
  void aFileWhoseNameIsNotUtf8Lands(@TempDir Path parent) throws Exception {
    Shop other = Shop.in(parent);
    Process writer =
        new ProcessBuilder(
                "sh", "-c", "printf 'id,item,price\\n9,jam,1\\n' > \"$(printf 'caf\\351.csv')\"")
            .directory(other.folder().resolve("data").toFile())
            .start();
    assertThat(writer.waitFor()).isZero();

    other.call("plan").exits(0);
    other.call("run").exits(0);

    assertThat(other.rows("totals")).contains("jam,5.0");
  }
}
