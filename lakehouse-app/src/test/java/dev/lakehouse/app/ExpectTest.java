package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The figures behind {@code expect}, on real runs. {@code GateTest} has the rules' bounds. */
class ExpectTest {
  private Shop shop;

  @BeforeEach
  void makeShop(@TempDir Path folder) {
    shop = Shop.in(folder);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      unique: [item]                                           | "item" should be unique, but would repeat in 1 row
      assert: { cheap: price < 2 }                             | the assertion "cheap" is not true for 2 rows
      assert: { sum: sum(price) > 100 }                        | the assertion "sum" is not true.
      assert: { small: select * from totals where total > 3 }  | the assertion "small" finds 2 rows
      assert: { whole: select count(*) = 3 from raw }          | the assertion "whole" is not true.
      """)
  void eachRuleBlocksOrWarns(String rule, String message) {
    expect(rule);
    assertThat(shop.call("run").exits(3).err()).contains("Table \"sales\" is blocked: " + message);
    assertThat(shop.lake().resolve("silver")).doesNotExist();

    expect("warn: { " + rule + " }");
    assertThat(shop.call("run", "--json").exits(0).json().at("/warnings/0").asText())
        .startsWith("Table \"sales\": " + message);
  }

  @Test
  void rulesThatHoldPassAndChangingThemRebuildsNothing() {
    shop.call("run").exits(0);
    expect(
        "unique: [item, price], max_drop: 0, max_null: { price: 0 }, assert: { a: price > 0, b: select * from totals where total < 0 }");

    Terminal run = shop.call("run").exits(0);

    assertThat(run.err()).contains("Checking sales").doesNotContain("Building", "Warning");
    assertThat(shop.lake().resolve("silver/sales/_delta_log/00000000000000000001.json"))
        .doesNotExist();
    assertThat(shop.call("run").startedSpark()).isFalse();
  }

  @Test
  void aLongHistoryHidesNoBadFileAndNeitherDoesALaterGoodOne() {
    expect("max_quarantined: 5%");
    shop.put("a.csv", goodRows(0));
    shop.call("run").exits(0);
    shop.put("bad.csv", "id,item,price\nx,tea,free\ny,tea,1\n");

    assertThat(shop.call("run").exits(3).err())
        .contains("1 of 2 new rows (50.0%) are quarantined", "\"bad.csv\"");
    assertThat(shop.call("show", "sales_quarantine", "--run", 2).exits(0).out())
        .contains("bad.csv");
    assertThat(shop.call("plan").err()).contains("The last run, 2, was blocked");
    shop.put("good.csv", goodRows(100));
    shop.call("run").exits(3);
    shop.call("run", "--full-refresh").exits(3);
    assertThat(shop.rows("raw")).hasSize(100);

    shop.put("bad.csv", "id,item,price\nx,tea,0\ny,tea,1\n");
    shop.call("run").exits(0);
    assertThat(shop.rows("sales")).hasSize(202);
  }

  @Test
  void aColumnThatTurnsNullAndADropInRowsBlock() {
    expect("max_null: { price: 10% }, max_drop: 10%");
    shop.put("a.csv", goodRows(0));
    shop.call("run").exits(0);

    shop.put("b.csv", "id,item,price\nx,tea,\n");
    assertThat(shop.call("run").exits(3).err())
        .contains("\"price\" is null in 1 of 1 new row (100.0%)");

    shop.call("retract", "b.csv").exits(0);
    shop.put("a.csv", "id,item,price\n1,tea,1\n");
    assertThat(shop.call("run").exits(3).err())
        .contains("it would lose 99 of 100 rows (99.0%), and max_drop is 10%");
  }

  @Test
  void aTableGoesStaleWithoutAnyNewFileAndOneWrongClockDoesNotHideIt() throws IOException {
    shop.define(
        Shop.YAML
            .replace("id: string", "id: string, at: timestamp")
            .replace("max_quarantined: 40%", "max_age: { at: 2h }"));
    Instant newest = Instant.now().minusSeconds(3600).truncatedTo(ChronoUnit.SECONDS);
    shop.put("a.csv", "id,item,price,at\n1,tea,1," + newest + "\n2,tea,1,2999-01-01\n");
    shop.call("run").exits(0);
    assertThat(shop.call("run").exits(0).out()).contains("unchanged");

    // Time passes.
    Path log = shop.lake().resolve("runs/000001.json");
    Files.writeString(
        log,
        Files.readString(log)
            .replace(
                '"' + newest.toString() + '"', '"' + newest.minusSeconds(7200).toString() + '"'));
    Terminal stale = shop.call("run").exits(3);

    assertThat(stale.err()).contains("its newest \"at\" is 3 hours old, and max_age is 2 hours");
    assertThat(stale.startedSpark()).isFalse();
  }

  @Test
  void aWarningIsGivenEvenIfALaterTableFails() {
    shop.define(
        Shop.YAML
            .replace("max_quarantined: 40%", "warn: { min_rows: 4 }")
            .replace("sum(price)", "sum(int(item))"));

    assertThat(shop.call("run").exits(1).err())
        .contains("min_rows is 4", "Cannot build table \"totals\"");
  }

  @Test
  void mistakesInRulesAreFoundWithoutData() {
    expect(
        "unique: idd, max_age: { price: 1h, id: soon }, warn: { assert: { a: prize > 0, b: select * from sale } }");
    assertThat(shop.call("validate").exits(2).err())
        .contains(
            "Did you mean \"id\"?",
            "Name a date or a timestamp",
            "such as 30m",
            "Did you mean \"price\"?",
            "Did you mean \"sales\"?");
  }

  private void expect(String rules) {
    shop.define(Shop.YAML.replace("max_quarantined: 40%", rules));
  }

  private static String goodRows(int from) {
    return "id,item,price\n"
        + IntStream.range(from, from + 100).mapToObj(i -> i + ",tea,1\n").collect(joining());
  }
}
