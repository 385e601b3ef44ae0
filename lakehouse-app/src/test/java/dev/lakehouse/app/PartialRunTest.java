package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ObjectArrays;
import com.google.common.collect.Streams;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.bronze.internal.erase.ValueSearch;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.mockito.Mockito;

/**
 * {@code --select} and {@code --keep-going}, and what becomes of the tables that they leave behind.
 */
class PartialRunTest {
  private static final String YAML =
      """
      pipeline: firm
      bronze:
        tills: { files: tills }
        web: { files: web }
      silver:
        sales:
          from: tills
          columns: { who: { type: string, identifies: customer }, price: { type: int, min: 0 } }
          expect: { max_quarantined: 0 }
        clicks:
          from: web
          columns: { who: string, n: { type: int, min: 0 } }
          expect: { max_quarantined: 0 }
      gold:
        revenue:
          sql: select who, sum(price) as total from sales group by who
          tags: [finance]
          export: { csv: out/revenue.csv }
        both:
          sql: select who, price, n from sales join clicks using (who)
      """;

  private Shop shop;

  @BeforeEach
  void define(@TempDir Path folder) {
    shop = new Shop(folder);
    shop.define(YAML);
    shop.write("tills/a.csv", "who,price\nannabel,1\nbernard,2\n");
    shop.write("web/a.csv", "who,n\nbernard,7\n");
  }

  @Test
  void aPatternChoosesATableWithWhatItReads() {
    assertThat(planned("--select", "revenue")).containsExactly("sales", "revenue");
    assertThat(planned("--select", "tag:finance", "--select", "CLICKS"))
        .containsExactly("sales", "clicks", "revenue");
    assertThat(planned("--select", "web")).isEmpty();
    assertThat(planned("--select", "web+"))
        .as("a reader needs what was never built")
        .containsExactly("sales", "clicks", "both");
    assertThat(shop.call("plan", "--select", "revenu").exits(2).err())
        .contains("Did you mean \"revenue\"?");
    assertThat(shop.call("run", "--select", "tag:financ").exits(2).err())
        .contains("No table has the tag \"financ\". Did you mean \"finance\"?");
    assertThat(shop.call("run", "--select", "sales", "--refresh", "both").exits(2).err())
        .contains("--select leaves out \"both\"");
  }

  @Test
  void aSelectedPartRunsAloneAndTheRestCatchesUp() throws IOException {
    shop.call("run").exits(0);
    assertThat(planned("--select", "clicks+", "--full-refresh")).containsExactly("clicks", "both");
    shop.write("tills/b.csv", "who,price\nbernard,4\n");
    shop.write("web/b.csv", "PK\3\4 cut short");

    assertThat(shop.call("diff", "--select", "sales").exits(0).out())
        .contains("sales")
        .doesNotContain("revenue");
    shop.call("run", "--select", "sales").exits(0);
    assertThat(shop.call("run", "--select", "sales", "--json").json().get("status").asText())
        .isEqualTo("unchanged");
    assertThat(shop.rows("revenue")).containsExactlyInAnyOrder("annabel,1", "bernard,2");

    Files.delete(shop.folder().resolve("web/b.csv"));
    assertThat(shop.call("plan").out())
        .containsPattern("revenue +update +stale: its input changes: sales")
        .containsPattern("clicks +keep");
    assertThat(shop.call("plan", "--select", "clicks").out())
        .containsPattern("both +skip +stale: it is not selected");
    shop.call("report").exits(0);
    assertThat(shop.lake().resolve("report.html"))
        .content()
        .contains("stale, since a run has left them behind: revenue, both.");
    assertThat(shop.call("run").exits(0).err()).doesNotContain("Warning");
    assertThat(shop.folder().resolve("out/revenue.csv")).content().contains("bernard,6");
  }

  @Test
  void aRunThatKeepsGoingHoldsBackOnlyWhatDependsOnAProblem() throws IOException {
    Path broken = shop.write("web/b.csv", "PK\3\4 cut short");
    RunResult failed =
        Lakehouse.load(shop.folder()).run(TestSpark.session(), RunOptions.defaults().keepGoing());
    assertThat(failed.status()).isEqualTo(RunResult.Status.FAILED);
    assertThat(failed.heldBack())
        .containsOnlyKeys("web", "clicks", "both")
        .containsEntry("clicks", "it depends on \"web\", which is held back");
    assertThat(failed.heldBack().get("web")).contains("b.csv");
    assertThat(failed.rows()).containsOnlyKeys("sales", "sales_quarantine", "revenue");
    assertThat(shop.call("run", "--keep-going").exits(1).err())
        .contains("Held back: web, clicks, both.");

    Files.writeString(broken, "who,n\nannabel,-1\n");
    shop.write("tills/b.csv", "who,price\nbernard,4\n");
    assertThat(shop.call("diff", "--keep-going").out()).contains("revenue").doesNotContain("both");
    JsonNode blocked = shop.call("run", "--keep-going", "--json").exits(3).json();
    assertThat(blocked.get("status").asText()).isEqualTo("blocked");
    assertThat(blocked.at("/held_back/clicks").asText()).contains("max_quarantined");
    assertThat(shop.folder().resolve("out/revenue.csv")).content().contains("bernard,6");
    assertThat(
            shop.call("show", "clicks_quarantine", "--run", blocked.get("run").asInt() + 1)
                .exits(0)
                .out())
        .contains("b.csv");
  }

  @Test
  @Tag("sweep")
  void anErasureLeavesAStaleTableAsFarBehindAsItWas() throws IOException {
    shop.call("run").exits(0);
    shop.write("tills/b.csv", "who,price\nbernard,4\n");
    shop.call("run", "--select", "sales").exits(0);
    shop.write("tills/c.csv", "who,price\nbernard,8\nbernard,-1\n");
    shop.write("web/b.csv", "who,n\nbernard,9\n");
    shop.call("run", "--keep-going").exits(3);

    shop.call("erase", "customer=annabel", "--yes").exits(0);

    assertThat(new ValueSearch(new Mentions(List.of("annabel"))).findsBelow(shop.lake())).isFalse();
    assertThat(shop.rows("sales")).containsExactlyInAnyOrder("bernard,2", "bernard,4");
    assertThat(shop.rows("revenue")).containsExactly("bernard,2");
    assertThat(shop.rows("both")).containsExactly("bernard,2,7");
    shop.call("retract", "c.csv", "--purge").exits(0);
    assertThat(shop.rows("revenue")).containsExactly("bernard,2");
    shop.call("run").exits(0);
    assertThat(shop.rows("revenue")).containsExactly("bernard,6");
    assertThat(shop.rows("both")).hasSize(4);
  }

  @Test
  @Tag("sweep")
  void editsAndRemovalsWaitForTheRunThatSelectsThem() throws IOException {
    shop.call("run").exits(0);
    shop.define(
        YAML.replace("{ who: string,", "{ who: { type: string, mask: redact },")
            .replaceFirst("(?s)  both:.*", ""));
    shop.write("tills/b.csv", "who,price\ncordelia,4\n");

    assertThat(shop.call("run", "--select", "revenue").exits(0).err())
        .contains("stay in the lake until a run publishes \"clicks\"");
    assertThat(shop.rows("revenue")).hasSize(3);
    assertThat(shop.rows("both")).hasSize(1);
    assertThat(Lake.at(shop.lake()).runs().last().orElseThrow().concealment())
        .isEqualTo(RunRecord.MIXED);
    assertThat(shop.call("run", "--select", "revenue").exits(0).out()).contains("unchanged");

    shop.call("run").exits(0);
    shop.call("show", "both").exits(2);
    assertThat(
            new ValueSearch(new Mentions(List.of("bernard")))
                .findsBelow(shop.lake().resolve("silver/clicks")))
        .isFalse();
  }

  @Test
  @Tag("sweep")
  void batchesAndWatchesGoOnPastATableThatIsHeldBack() throws IOException {
    shop.define(
        YAML.replace("price, n from", "price, 1 div (n - 7) as n from")
            + "streaming: { files_per_trigger: 1 }\n");
    Path bad = shop.write("web/b.csv", "who,other\nx,y\n");
    shop.write("web/c.csv", "who,n\ncordelia,1\n");
    shop.write("tills/b.csv", "who,price\nbernard,4\n");
    shop.write("tills/c.csv", "who,price\nbernard,8\n");
    shop.call("run", "--keep-going").exits(3);
    assertThat(shop.rows("sales")).hasSize(4);
    assertThat(shop.rows("clicks")).as("no file passes one that is held back").hasSize(1);

    shop.write("tills/d.csv", "who,price\nbernard,16\n");
    Lakehouse lakehouse = Lakehouse.load(shop.folder()).withSpark(TestSpark.session());
    List<Outcome> published = new ArrayList<>();
    ProgressListener listener = Mockito.mock(ProgressListener.class);
    try (Runner runner = lakehouse.call().runner()) {
      Instant later = Instant.now().plusSeconds(60);
      Watch watch =
          new Watch(
              runner,
              RunOptions.defaults().keepGoing().requestFor(lakehouse.pipeline()),
              listener,
              published::add,
              () -> later);
      watch.look();
      watch.look();
      assertThat(watch.heldFiles())
          .extracting(WatchResult.Held::name)
          .containsExactly(bad.getFileName().toString());
    }
    assertThat(shop.rows("revenue")).contains("bernard,30");
    assertThat(shop.rows("clicks")).hasSize(2);
    Mockito.verify(listener, Mockito.atLeastOnce())
        .waiting(Mockito.contains("Cannot build table \"both\""));
  }

  @Test
  @Tag("sweep")
  void aStaleTableKeepsItsPlaceThroughAPurgedFileAndANewMask() throws IOException {
    shop.write("tills/b.csv", "who,price\ncordelia,4\n");
    shop.call("run").exits(0);
    shop.write("tills/c.csv", "who,price\nbernard,8\n");
    shop.call("run", "--select", "sales").exits(0);

    shop.call("retract", "b.csv", "--purge").exits(0);
    assertThat(shop.rows("revenue")).containsExactlyInAnyOrder("annabel,1", "bernard,2");

    shop.define(YAML.replace("identifies: customer", "identifies: customer, mask: last4"));
    shop.call("run", "--select", "sales").exits(0);
    assertThat(shop.rows("revenue"))
        .hasSize(2)
        .noneMatch(row -> row.endsWith(",10") || row.contains("bernard"));

    Files.deleteIfExists(shop.folder().resolve("tills/b.csv"));
    shop.call("run").exits(0);
    assertThat(shop.rows("revenue")).anyMatch(row -> row.endsWith(",10"));
  }

  @Test
  void aReaderTakesNoInputThatHasTheClearValuesOfANewMask() {
    String yaml =
        YAML.replace("join clicks using", "join visits using")
            + "  visits: { sql: select * from clicks }\n";
    shop.define(yaml);
    shop.call("run").exits(0);
    assertThat(planned("--select", "sales+")).doesNotContain("clicks", "visits");

    shop.define(yaml.replace("{ who: string,", "{ who: { type: string, mask: redact },"));
    assertThat(planned("--select", "sales+")).contains("clicks", "visits");
  }

  @Test
  void anAssertionThatWasLeftBehindSeesATableThatWasBuiltAnew() {
    shop.define(
        YAML
            + "  today: { sql: select current_date() as day }\n"
            + "  checked: { sql: select 1 as n, expect: { assert: { dated: select * from today where day is null } } }\n");
    shop.call("run", "--select", "checked").exits(0);
    shop.call("run", "--select", "today", "--full-refresh").exits(0);

    assertThat(shop.call("plan", "--select", "checked").out()).containsPattern("checked +check");
    shop.call("run", "--select", "checked").exits(0);
    assertThat(shop.call("run", "--select", "checked").out()).contains("unchanged");
  }

  @Test
  void aRenamedSourceIsNoticedByARunThatDropsNoTable() throws IOException {
    shop.write("web/b.csv", "who,n\nannabel,1\n");
    shop.call("run", "--select", "clicks").exits(0);
    Files.delete(shop.folder().resolve("web/a.csv"));
    shop.define(
        YAML.replace("web: {", "site: {")
            .replace("from: web", "from: site")
            .replace("clicks", "visits"));

    assertThat(shop.call("run", "--select", "visits").exits(3).err())
        .contains("Source \"web\" is gone, and \"site\" is new");
  }

  @Test
  void anExportToADatabaseFollowsItsOwnTableAlone() throws SQLException {
    String url = "jdbc:h2:mem:partial";
    shop.define(
        YAML.replace("csv: out/revenue.csv", "jdbc: { url: \"" + url + "\", table: revenue }"));
    try (Connection connection = DriverManager.getConnection(url);
        Statement database = connection.createStatement()) {
      shop.write("web/b.csv", "PK\3\4 cut short");
      shop.call("run", "--keep-going").exits(1);
      assertThat(database.executeUpdate("delete from \"revenue\"")).isEqualTo(2);

      shop.call("run", "--keep-going").exits(1);
      assertThat(database.executeUpdate("delete from \"revenue\""))
          .as("written again by a run that publishes nothing")
          .isEqualTo(2);

      Path other = shop.folder().resolve("other");
      shop.call("run", "--select", "sales", "--lake", other).exits(0);
      assertThat(shop.call("run", "--select", "revenue", "--lake", other).exits(2).err())
          .contains("belongs to");
    }
  }

  private List<String> planned(String... flags) {
    JsonNode tables =
        shop.call(
                "plan",
                ObjectArrays.concat(Arrays.copyOf(flags, flags.length, Object[].class), "--json"))
            .exits(0)
            .json()
            .get("tables");
    return Streams.stream(tables.fieldNames())
        .filter(name -> !tables.get(name).get("action").asText().equals("skip"))
        .toList();
  }
}
