package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.app.internal.print.AdvicePrinter;
import dev.lakehouse.app.result.AdviceResult;
import dev.lakehouse.app.result.AdviceResult.Measured;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.testing.TestFiles;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No test here depends on a time that was really measured. */
class MeasuringTest {
  private static final String SORTED =
      TableLayout.NONE.withColumns(List.of(), List.of("day", "it's"), List.of()).yaml();

  @TempDir Path folder;

  @Test
  @Tag("sweep")
  void adviseMeasuresLayoutsForTheFiltersAndLeavesNoTrace() throws IOException {
    Shop shop = Shop.in(folder);
    shop.call("run").exits(0);
    var lake = TestFiles.contentOf(shop.lake());
    Path scratch = folder.resolve("scratch");

    JsonNode advice =
        shop.call(
                "advise",
                "sales",
                "--query",
                "select sum(price) from sales where item = 'tea'",
                "--scratch",
                scratch,
                "--json")
            .exits(0)
            .json();

    assertThat(advice.findValuesAsText("layout"))
        .containsExactly(
            "", "{ sort_by: [item] }", "{ partition_by: [item] }", "{ compression: zstd }");
    assertThat(advice.at("/layouts/2/files").asInt()).isEqualTo(2);
    assertThat(advice.at("/layouts/2/files_read").asInt()).isEqualTo(1);
    assertThat(advice.findValues("bytes_read")).allMatch(bytes -> bytes.asLong() > 0);
    assertThat(scratch).isEmptyDirectory();
    assertThat(TestFiles.contentOf(shop.lake())).isEqualTo(lake);
    assertThat(shop.call("advise", "sales").exits(2).err()).contains("Give yours with --query");
    assertThat(shop.call("advise", "sales", "--query", "select * from totals").exits(2).err())
        .contains("does not read \"sales\"");
    assertThat(shop.call("advise", "sales", "--query", "select prize from sales").exits(2).err())
        .contains("Did you mean \"price\"?");
    assertThat(shop.call("advise", "sales", "--query", "drop table sales").exits(2).err())
        .contains("Only a query that reads");
  }

  @Test
  void aClearGainGivesYamlAndTheReadsThatPayForIt() {
    assertThat(
            print(
                measured("", 1, round -> 1.0),
                measured(SORTED, 3.2, round -> round == 4 ? 2.0 : 0.5)))
        .contains("5 reads", "2.0 times as fast", "    layout: { sort_by: [day, 'it''s'] }");
  }

  @Test
  void aSmallOrUnsteadyGainIsNoise() {
    assertThat(
            print(
                measured("", 1, round -> 1.0),
                measured(SORTED, 1, round -> 0.95),
                measured(SORTED, 1, round -> round < 2 ? 1.1 : 0.5)))
        .contains("No layout beats the present one by more than the noise")
        .doesNotContain("layout: {");
  }

  @Test
  void aLayoutDoesNotWinByFindingNothing() {
    Measured empty =
        new Measured(
            SORTED, 277, 1000, 1, IntStream.range(0, 11).mapToObj(round -> 0.1).toList(), 0, 0);
    assertThat(print(measured("", 1, round -> 1.0), empty))
        .contains("The queries match no row")
        .doesNotContain("layout: {");
  }

  @Test
  void objectivesAreShownAsMetOrMissed() {
    Shop shop = Shop.in(folder);
    shop.define(
        Shop.YAML
            + """
        objectives:
          tiny: { size: gold, max: 60% }
          fits: { size: [sales, raw], max: 1MB }
          patient: { query: select * from totals, max: 1h }
          instant: { query: select * from totals, max: 0ms }
        """);
    assertThat(shop.call("objectives").exits(1).err()).contains("Run the pipeline first");
    shop.call("run").exits(0);

    List<JsonNode> results = shop.call("objectives", "--json").exits(3).jsonLines();
    assertThat(results)
        .extracting(result -> result.get("met").asBoolean())
        .containsExactly(false, true, true, false);
    assertThat(results.get(0).get("max").asLong())
        .isEqualTo(shop.folder().resolve("data/a.csv").toFile().length() * 6 / 10);
    assertThat(results.get(0).get("value").asLong())
        .isEqualTo(
            Arrays.stream(shop.lake().resolve("gold/totals").toFile().listFiles(File::isFile))
                .mapToLong(File::length)
                .sum());

    shop.define(Shop.YAML + "objectives: { fits: { size: lake, max: 1GB } }");
    Terminal sizes = shop.call("objectives").exits(0);
    assertThat(sizes.out()).containsPattern("fits +met .* 1.0 GB");
    assertThat(sizes.startedSpark()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      size: glod, max: 5%                          | Did you mean "gold"?
      size: gold, max: 0.6                         | Give a share of the raw input
      size: gold                                   | has no "max"
      max: 1s                                      | has no "query"
      query: select totl from totals, max: 1s      | Did you mean "total"?
      query: select * from totals, max: 5%         | Give a length of time
      """)
  void aWrongObjectiveIsRefused(String objective, String message) {
    Shop shop = Shop.in(folder);
    shop.define(Shop.YAML + "objectives: { one: { " + objective + " } }");
    assertThat(shop.call("validate").exits(2).err()).contains(message);
  }

  private static Measured measured(String layout, double write, IntFunction<Double> read) {
    return new Measured(
        layout, 1, 1000, write, IntStream.range(0, 11).mapToObj(read).toList(), 1, 1000);
  }

  private static String print(Measured... layouts) {
    StringWriter out = new StringWriter();
    new AdvicePrinter("sales", new AdviceResult(List.of(layouts))).print(new PrintWriter(out));
    return out.toString();
  }
}
