package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.text.StringEscapeUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path folder;

  /** The page's text, without its tags, style and scripts. */
  static String textOf(String html) {
    return StringEscapeUtils.unescapeHtml4(
            html.replaceAll("(?s)<(script|style)>.*?</\\1>", "").replaceAll("<[^>]*>", " "))
        .replaceAll("\\s+", " ");
  }

  static String html(Shop shop, Object... flags) throws IOException {
    shop.call("report", flags).exits(0);
    return Files.readString(shop.lake().resolve("report.html"));
  }

  static List<JsonNode> charts(String html) throws IOException {
    List<JsonNode> charts = new ArrayList<>();
    for (MatchResult chart :
        Pattern.compile("data-chart=\"([^\"]*)\"").matcher(html).results().toList()) {
      charts.add(new ObjectMapper().readTree(StringEscapeUtils.unescapeHtml4(chart.group(1))));
    }
    return charts;
  }

  @Test
  void aPublishedRunShowsWhereEveryRowWentWithoutStartingSpark() throws IOException {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML.replace("min: 0 }", "min: 0, impute: median }")
            + "    chart: { type: bar, x: item, y: total, sort: y }\nobjectives:\n  tiny: { size: gold, max: 1% }\n");
    shop.put("b.csv", "id,item,price\n1,tea,2\n5,jam,\n6,,1\n");

    assertThat(Iterables.getLast(shop.call("run").lines()))
        .endsWith("lakehouse report '" + shop.folder() + "'");
    assertThat(shop.call("report").exits(0).startedSpark()).isFalse();

    String html = html(shop);
    assertThat(textOf(html))
        .containsSubsequence(
            "Run 1 published",
            "a.csv 4 records b.csv 3 records",
            "raw 7 records 2 files",
            "sales 5 rows 1 quarantined",
            "totals 3 rows",
            "accepted 5 71.4% quarantined 1 14.3% filtered 0 0% duplicates 1 14.3%",
            "1 row price is not a number",
            "a.csv 5 free",
            "price imputed 1 1.5",
            "item string 20.0% null jam 50.0% tea 50.0%",
            "price double 0% null 1 4",
            "item total null 1.0 jam 5.5 tea 3.0",
            "met sales max_quarantined: 40%",
            "met totals max_rows: 3",
            "missed tiny",
            "raw bronze 2",
            "1 published");
    JsonNode chart = Iterables.getOnlyElement(charts(html));
    assertThat(chart.get("labels")).hasToString("[\"jam\",\"tea\",\"null\"]");
    assertThat(chart.at("/series/0/values")).hasToString("[5.5,3.0,1.0]");

    shop.define(
        Files.readString(shop.folder().resolve("pipeline.yaml"))
            .replace("type: bar", "title: Other, type: bar"));
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
  }

  @Test
  void aBlockedRunSaysFirstWhyAndWhatToDoAndKeepsThePublishedTablesApart() throws IOException {
    Shop shop = Shop.in(folder);
    shop.call("run").exits(0);
    shop.put("bad.csv", "id,item,price\n7,tea,-1\n8,tea,-2\n9,tea,1\n");

    Terminal run = shop.call("run", "--report", "--json").exits(3);

    assertThat(run.json().get("status").asText()).isEqualTo("blocked");
    assertThat(run.err()).contains("Wrote " + shop.lake().resolve("report.html"));
    String html = Files.readString(shop.lake().resolve("report.html"));
    assertThat(textOf(html))
        .containsSubsequence(
            "Run 2 was blocked",
            "Readers get the tables of run 1",
            "Why",
            "max_quarantined is 40%",
            "What to do",
            "sales_quarantine --run 2",
            "bad.csv --run 2",
            "Lineage",
            "sales 4 rows blocked, 3 published",
            "totals 2 rows as published",
            "sales held back",
            "bad.csv 2 -1",
            "These are the published rows, of run 1",
            "tea 3.5",
            "blocks sales max_quarantined: 40%")
        .as("a table that was not built was not checked")
        .doesNotContain("max_rows");
    assertThat(charts(html).get(1).get("series"))
        .hasToString(
            "[{\"name\":\"published\",\"values\":[1.0,null]},{\"name\":\"blocked\",\"values\":[null,3.0]}]");
  }

  @Test
  void aRunThatIsRefusedBeforeItIsRecordedIsExplainedToo() throws IOException {
    Shop shop = Shop.in(folder);
    Path lacking = shop.put("b.csv", "id,item,prize\n7,tea,1\n");

    shop.call("run", "--report").exits(3);
    assertThat(textOf(Files.readString(shop.lake().resolve("report.html"))))
        .containsSubsequence(
            "is blocked", "Nothing has been published", "has no column \"price\"", "What to do");

    Files.delete(lacking);
    assertThat(shop.call("report").exits(1).err()).contains("has no run to report on");
    shop.call("run").exits(0);
    shop.put("b.csv", "id,item,prize\n7,tea,1\n");
    assertThat(textOf(html(shop)))
        .containsSubsequence("is blocked", "Readers get the tables of run 1", "\"prize\"")
        .doesNotContain("Run 1 published");
  }

  @Test
  void aFailedRunHasAReportAndAWarningOutlivesTheRunThatFoundIt() throws IOException {
    Shop shop = Shop.in(folder);
    String yaml = Shop.YAML.replace("max_quarantined: 40%", "warn: { min_rows: 10 }");
    shop.define(yaml);
    shop.call("run").exits(0);
    shop.define(yaml.replace("sum(price)", "max(price)"));
    shop.call("run").exits(0);
    shop.define(yaml.replace("sum(price)", "sum(int(item))"));

    shop.call("run", "--report").exits(1);

    assertThat(textOf(Files.readString(shop.lake().resolve("report.html"))))
        .containsSubsequence(
            "Run 3 failed",
            "Cannot build table \"totals\"",
            "warns sales min_rows: 10 it would have 3 rows",
            "3 failed");
  }

  @Test
  void thePageStaysSmallWhateverTheTablesHoldAndSurvivesALostFile() throws IOException {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML.substring(0, Shop.YAML.indexOf("gold:")).replace("40%", "100%")
            + """
        gold:
          long:
            sql: select id as x, id % 5000 as kind, repeat('z', 500) as text, sin(id) as y from range(60000)
            chart: { type: line, x: x, y: y, series: kind }
          wide:
            sql: select COLUMNS from sales
            chart: { type: bar, x: c0, y: price }
        """
                .replace(
                    "COLUMNS",
                    IntStream.range(0, 100).mapToObj(i -> "id as c" + i).collect(joining(", "))
                        + ", price"));
    for (int file = 0; file < 40; file++) {
      int first = 1000 * (file + 1);
      shop.put(
          file + ".csv",
          IntStream.range(first, first + 300)
              .mapToObj(
                  id ->
                      id
                          + ","
                          + ("i" + id).repeat(200)
                          + ","
                          + (id % 2 == 0 ? id : "x".repeat(2000))
                          + ",more".repeat(id % 300 < 40 ? id % 300 : 0))
              .collect(joining("\n", "id,item,price\n", "\n")));
    }
    shop.call("run").exits(0);

    String html = html(shop);

    assertThat(html.length()).isLessThan(320_000);
    assertThat(textOf(html))
        .contains(
            "39 earlier files",
            "Rarer reasons account for",
            "Of 5,000 values of kind, the 8",
            "The first 30 of 101 columns");
    for (Path file : Folders.list(shop.lake().resolve("gold/wide"))) {
      if (file.toString().endsWith(".parquet")) {
        Files.delete(file);
      }
    }
    assertThat(textOf(html(shop)))
        .contains("The rows of wide in run 1 cannot be read", "Of 5,000 values of kind");
  }

  @Test
  void thePageIsNotWrittenOverAnythingThatThePipelineNeeds() throws IOException {
    Shop shop = Shop.in(folder);
    shop.call("run").exits(0);
    Map<String, String> before = TestFiles.contentOf(shop.folder());

    Map.of(
            "data/a.csv",
            "an input of source",
            "pipeline.yaml",
            "the pipeline file",
            "lake/lake.json",
            "a part of the lake",
            "data",
            "a folder")
        .forEach(
            (path, owner) ->
                assertThat(
                        shop.call("report", "--output", shop.folder().resolve(path)).exits(2).err())
                    .contains(owner));

    assertThat(TestFiles.contentOf(shop.folder())).isEqualTo(before);
    Path elsewhere = folder.resolve("new folder/page.html");
    assertThat(shop.call("report", "--output", elsewhere).lines())
        .containsExactly("Wrote " + elsewhere);
    assertThat(elsewhere).content().contains("Run 1 published");
  }

  @Test
  void mistakesInAChartAreListedWithTheOthers() {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML
            + "    chart: { type: line, x: itme, y: item, sort: y, combine: sum, weight: total }\n");

    assertThat(shop.call("validate").exits(2).err())
        .contains(
            "Did you mean \"item\"?",
            "Name a column of numbers",
            "is for bars",
            "has no effect on a sum");
  }
}
