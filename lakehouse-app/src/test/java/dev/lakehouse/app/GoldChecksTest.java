package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GoldChecksTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze: { raw: { files: data } }
      silver:
        people:
          from: raw
          columns: { id: int, mail: { type: string, identifies: person }, segment: string, store: int, spent: double }
      gold:
        stores: { view: true, sql: "select explode(array(1, 2)) as id" }
        customers:
          sql: select *, 'mine' as rule from people
          key: id
          columns:
            segment: { required: true, one_of: [new, returning] }
            mail: { matches: '.+@.+' }
            spent: { min: 0, max: 100 }
            store: { references: stores.id }
          expect:
            unique: mail
            assert:
              modest: spent < 50
              few: count(*) < 3
              listed: select upper(mail), store as id, 1.5 as store from customers where id > 8
      """;

  private static final String HEADER = "id,mail,segment,store,spent\n";

  @TempDir Path folder;
  private Shop shop;

  @BeforeEach
  void publish() {
    shop = new Shop(folder);
    shop.define(YAML);
    shop.put("a.csv", HEADER + "1,anna@x,new,1,5\n2,bert@x,returning,,7\n");
    shop.call("run").exits(0);
  }

  private List<String> failures(int run, String columns) {
    return shop
        .call(
            "show",
            "customers_failures",
            "--run",
            run,
            "--columns",
            columns,
            "--format",
            "csv",
            "--limit",
            0)
        .lines()
        .stream()
        .skip(1)
        .toList();
  }

  @Test
  void rowsThatFailBlockTheRunAndAreKeptWithTheirRule() throws IOException {
    shop.put("b.csv", HEADER + "2,carl@x,old,1,-1\n,dora,,1,1\n5,anna@x,new,1,101\n");

    String err = shop.call("run").exits(3).err();

    assertThat(err)
        .contains(
            "\"id\" is its key, but would repeat or be null in 2 rows.",
            "\"segment\" has a value that one_of does not list in 1 row. For example: {id: 2, mail: (hidden), segment: old, store: 1, spent: -1.0, rule: mine}.",
            "\"mail\" should be unique, but would repeat in 1 row.",
            "customers_failures --run 2")
        .doesNotContain("anna", "carl", "dora");
    assertThat(failures(2, "rule,rule_columns,id,rule_2"))
        .containsExactlyInAnyOrder(
            "key,id,2,mine",
            "key,id,2,mine",
            "key,id,,mine",
            "unique,mail,1,mine",
            "unique,mail,5,mine",
            "required,segment,,mine",
            "one_of,segment,2,mine",
            "matches,mail,,mine",
            "min,spent,2,mine",
            "max,spent,5,mine");
    assertThat(shop.rows("customers")).hasSize(2);
    assertThat(shop.call("show", "customers_failures").exits(1).err()).contains("--run 2");
    assertThat(shop.call("diff", "--run", 2).exits(0).out()).doesNotContain("anna");
  }

  @Test
  @Tag("sweep")
  void referencesAndAssertionsKeepTheirRowsUntilAnErasure() throws IOException {
    shop.put("b.csv", HEADER + "9,carl@x,new,3,60\n");

    assertThat(shop.call("run").exits(3).err())
        .contains(
            "\"store\" has a value that stores.id lacks in 1 row.",
            "the assertion \"modest\" is not true for 1 row. For example: {id: 9,",
            "the assertion \"few\" is not true.",
            "the assertion \"listed\" finds 1 row. For example: {upper(mail): (hidden), id: 3, store: 1.5}.")
        .doesNotContainIgnoringCase("carl");
    assertThat(failures(2, "rule,id,store,store_2,column_1"))
        .containsExactlyInAnyOrder(
            "references,9,3,,", "modest,9,3,,", "few,,,,", "listed,3,,1.5,CARL@X");

    shop.call("erase", "person=carl@x", "--yes").exits(0);
    shop.call("show", "customers_failures", "--run", 2).exits(1);
    assertThat(shop.lake().resolve("_lakehouse/versions/gold/customers_failures")).doesNotExist();
  }

  @Test
  @Tag("sweep")
  void aNewCheckRebuildsNothingAndDiffPairsRowsByTheKey() {
    shop.define(YAML.replace("max: 100", "max: 99"));
    assertThat(shop.call("plan", "--json").json().at("/tables/customers/action").asText())
        .isEqualTo("check");

    shop.define(YAML.replace("'mine'", "'ours'"));
    JsonNode diff = shop.call("diff", "customers", "--format", "json").exits(0).json();
    assertThat(Stream.of("added", "removed", "changed").map(count -> diff.findValue(count).asInt()))
        .containsExactly(0, 0, 2);

    shop.define(
        YAML.replace("key: id", "key: idd")
            .replace("min: 0", "min: low")
            .replace("stores.id", "people.mail"));
    assertThat(shop.call("validate").exits(2).err())
        .contains(
            "\"key\" of table \"customers\" names \"idd\"",
            "is \"low\", which is no double",
            "would compare int with string");
  }

  @Test
  @Tag("sweep")
  void noExampleOutlastsAMarkOrAMaskAndNoneFailsARun() throws IOException {
    String yaml =
        """
        pipeline: shop
        bronze: { raw: { files: data } }
        silver:
          people: { from: raw, columns: { id: int, mail: { type: string, sensitive: true }, segment: string } }
        gold:
          seen: { sql: "select id, upper(segment) as segment from people", expect: { warn: { assert: { low: id > 1, odd: "select 1 / (id - 1) as x from seen" } } } }
        """;
    shop.define(yaml);
    assertThat(shop.call("run").exits(0).err())
        .contains("segment: NEW", "the assertion \"odd\" finds 2 rows.");

    shop.define(yaml.replace("expect:", "columns: { segment: { sensitive: true } }, expect:"));
    for (String command : List.of("report", "run", "report")) {
      shop.call(command).exits(0);
      assertThat(Files.readString(shop.lake().resolve("report.html"))).doesNotContain("NEW");
    }

    shop.define(
        yaml.replace(
                "sensitive: true }, segment: string }",
                "mask: redact } }, expect: { assert: { none: select mail from raw } }")
            .replace("upper(segment)", "0"));
    shop.call("run").exits(3);
    long blocked = Lakehouse.load(folder).history().get(0).run();
    assertThat(shop.call("show", "people_failures", "--run", blocked).exits(0).out())
        .contains("REDACTED")
        .doesNotContain("anna");
  }
}
