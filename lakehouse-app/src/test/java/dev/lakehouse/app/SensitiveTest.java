package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every sensitive value here holds "secret" or 7319, which no page, log or message may. */
class SensitiveTest {
  private static final String YAML =
      """
      pipeline: people
      bronze:
        raw: { files: data }
      silver:
        people:
          from: raw
          columns:
            city:   string
            email:  { type: string, sensitive: true, matches: '.*@.*' }
            pay:    { type: double, sensitive: true, min: 0, impute: median }
            age:    { type: int, impute: { with: median, by: email } }
            shout:  { type: string, sql: upper(email) }
            domain: { type: string, sql: "substring_index(email, '@', -1)", sensitive: false }
          checks: { fair: pay < 1e7 or city = 'Bern' }
          expect: { max_quarantined: 100% }
        again:
          from: raw
          columns: { address: { type: string, from: EMAIL } }
      gold:
        by_city:
          sql: select city, count(email) as people, max(email) as last, sum(pay) as pay from people group by city
          chart: { type: bar, x: city, y: people }
        by_email:
          sql: select shout as who, age from people
          chart: { type: bar, x: who, y: age }
        straight: { sql: "select city, email, _file from raw" }
        rejects:  { sql: select * from people_quarantine }
      """;

  @TempDir Path folder;

  private Shop people(String yaml) {
    Shop shop = new Shop(folder);
    shop.define(yaml);
    shop.put(
        "a.csv",
        """
        city,email,pay,age
        Oslo,secret1@example.org,7319000.5,30
        Oslo,secret2@example.org,,
        Rome,secret3,1,40
        Rome,secret4@example.org,secret,40
        Rome,secret5@example.org,-7319000,40
        Rome,secret6@example.org,73190000,40
        Rome,secret7@example.org,1,old
        Rome,secret8@example.org
        """);
    return shop;
  }

  @Test
  void aGoldColumnOfAnyTypeCanBeMarked() {
    Shop shop =
        people(
            YAML
                + "  lists: { sql: select array(city) as cities from people, columns: { cities: { sensitive: true } } }\n");

    assertThat(shop.call("diff", "--select", "lists").exits(0).out())
        .contains("cities")
        .doesNotContain("[Oslo]", "[\"Oslo\"]");
  }

  @Test
  void neitherTheValuesNorAnythingMadeFromThemReachThePageOrTheLogs() throws IOException {
    Shop shop = people(YAML);
    shop.put(
        "b.csv",
        "secret9@example.org\n\ncity,email,pay,age,secret0\nBern,secret9@example.org,7319000.5,50,\nBern,secret9@example.org,7319000.5,51,\n");
    shop.put(
        "c.json",
        "{\"city\": \"Bern\", \"email\": secret10}\n{\"city\": \"Bern\", \"email\": \"secret11@example.org\", \"pay\": 7319000.5, \"age\": 20}\n");

    Terminal run = shop.call("run", "--verbose").exits(0);

    String html = assertNothingShows(shop, run);
    assertThat(ReportTest.textOf(html))
        .contains(
            "a.csv 8 old",
            "a.csv 4 hidden",
            "pay imputed 1 hidden",
            "email string 0% null Values hidden",
            "example.org 100%",
            "Oslo 2 hidden hidden",
            "the values of \"who\" are hidden");
    assertThat(ReportTest.charts(html)).hasSize(1);
    assertThat(String.join("", shop.rows("people_quarantine"))).contains("secret3");
  }

  @Test
  void errorsDoNotQuoteThem() throws IOException {
    Shop shop = people(YAML.replace("shout as who", "int(shout) as who"));

    Terminal failed = shop.call("run", "--json").exits(1);

    assertThat(failed.err()).contains("Cannot build table \"by_email\"", "CAST_INVALID_INPUT");
    assertNothingShows(shop, failed);

    shop.put("b.csv", "Oslo,secret1@example.org,secret,old\nRome,secret2@example.org,secret,old\n");
    shop.put("c.csv", "city,email,pay,age\nOslo,secret1@example.org,\"731,900\",1\n");
    Terminal blocked = shop.call("run").exits(3);

    assertThat(blocked.err()).contains("has no column \"email\"", "could be read in two ways");
    assertNothingShows(shop, blocked);
  }

  @Test
  void aLakeFromBeforeTheMarkShowsNoValuesUntilItIsRunAgain() throws IOException {
    Shop shop = people(YAML.replace("sensitive: true", "trim: true"));
    shop.call("run").exits(0);
    assertThat(ReportTest.html(shop)).contains("secret1");

    shop.define(YAML);

    assertThat(ReportTest.html(shop))
        .doesNotContainIgnoringCase("secret")
        .doesNotContain("731900")
        .contains("Values are hidden until");
  }

  @Test
  void aRulesFindingIsHiddenOnceItsColumnBecomesSensitive() throws IOException {
    String yaml =
        """
        pipeline: visits
        bronze: { raw: { files: data } }
        silver:
          visits:
            from: raw
            columns: { born: date }
        """;
    Shop shop = new Shop(folder);
    shop.define(yaml + "    expect: { max_age: { born: 1d } }\n");
    shop.put("visits.csv", "born\n1971-03-09\n");
    shop.call("run").exits(3);
    assertThat(ReportTest.html(shop)).contains("its newest");

    shop.define(yaml.replace("date", "{ type: date, sensitive: true }"));

    assertThat(ReportTest.html(shop)).contains("max_age").doesNotContain("its newest");
  }

  @Test
  void theKeysThatRecordAValueRefuseASensitiveColumn() {
    Shop shop =
        people(
            """
        pipeline: visits
        bronze: { raw: { files: data } }
        silver:
          visits:
            from: raw
            columns: { at: { type: timestamp, sensitive: true } }
            expect: { max_age: { at: 1d } }
        gold:
          hours: { from: visits, window: { time: at, size: 1h, watermark: 1h }, aggregates: { n: count(*) } }
        """);

    assertThat(shop.call("validate").exits(2).err().lines())
        .hasSize(2)
        .allMatch(line -> line.contains("names the sensitive column \"at\""));
  }

  @Test
  void maxAgeRefusesAValueThatComesFromAQuarantinedRecord() {
    Shop shop =
        people(
            """
        pipeline: visits
        bronze: { raw: { files: data } }
        silver:
          visits: { from: raw, columns: { at: { type: timestamp, sensitive: true } } }
        gold:
          lost:
            sql: select try_to_timestamp(raw) as at from visits_quarantine
            expect: { max_age: { at: 1d } }
        """);

    assertThat(shop.call("validate").exits(2).err())
        .contains("column \"at\" of table \"lost\" is sensitive");
  }

  @Test
  void aWindowHidesItsSensitiveGroups() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: visits
        bronze: { raw: { files: data } }
        silver:
          visits:
            from: raw
            columns: { at: timestamp, who: { type: string, sensitive: true } }
        gold:
          hours: { from: visits, window: { time: at, size: 1h, watermark: 1h }, group_by: who, aggregates: { n: count(*), last: max(who) } }
          strays: { sql: select * from hours_set_aside }
        """);
    shop.put("a.csv", "at,who\n2024-01-01T10:00:00,secret1\n,secret2\n");

    assertThat(ReportTest.textOf(assertNothingShows(shop, shop.call("run").exits(0))))
        .contains("hidden 1 hidden", "at is null");
  }

  private String assertNothingShows(Shop shop, Terminal run) throws IOException {
    String html = ReportTest.html(shop);
    List<String> texts = Lists.newArrayList(run.out(), run.err(), html);
    for (Path file :
        Iterables.concat(
            Folders.list(shop.lake().resolve("logs")), Folders.list(shop.lake().resolve("runs")))) {
      texts.add(Files.readString(file));
    }
    assertThat(texts).hasSizeGreaterThan(4);
    assertThat(
            texts.stream()
                .flatMap(String::lines)
                .filter(Pattern.compile("(?i)secret|731,?900").asPredicate())
                .map(line -> Words.clip(line, 300)))
        .isEmpty();
    return html;
  }
}
