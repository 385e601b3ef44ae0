package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.gold.Tables;
import dev.lakehouse.gold.Transform;
import dev.lakehouse.silver.Contract;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Views, functions and {@code enabled}. {@link ViewModelTest} has their rows under change. */
class SharedSqlTest {
  private static final String YAML =
      """
      pipeline: shop
      vars: { vat: 0.2, with_dear: true }
      functions:
        euros: { parameters: { cents: long }, returns: "decimal(16,2)", sql: cents / 100 }
        gross: { parameters: { net: long }, returns: "decimal(16,2)", sql: "euros(net) * (1 + ${var:vat})" }
        above:
          parameters: { least: int }
          returns: table
          sql: with chosen as (select * from paid where total > least) select id, least from chosen
      bronze:
        raw: { files: data }
      silver:
        orders:
          from: raw
          columns:
            id: int
            item: string
            buyer: { type: string, sensitive: true }
            cents: { type: long, keep: false }
            total: { type: "decimal(16,2)", sql: euros(cents) }
          key: id
        plain: { from: raw, columns: { id: int, cents: long } }
      gold:
        paid: { view: true, sql: "select id, item, upper(buyer) as who, total from orders where total > 0", tags: money }
        totals: { sql: "select item, sum(total) as total, max(who) as who from paid group by item" }
        taxed: { sql: "select id, gross(cents) as gross from plain" }
        dear: { sql: select * from above(2), enabled: "${var:with_dear}" }
      """;

  @TempDir Path folder;
  private Shop shop;

  @BeforeEach
  void define() {
    shop = new Shop(folder);
    shop.define(YAML);
    shop.put("a.csv", "id,item,buyer,cents\n1,tea,anna,250\n2,tea,bert,100\n3,jam,anna,0\n");
  }

  private List<String> built(Object... flags) {
    JsonNode tables =
        shop.call("plan", Stream.concat(Stream.of("--json"), Stream.of(flags)).toArray())
            .exits(0)
            .json()
            .get("tables");
    return tables
        .propertyStream()
        .filter(table -> !table.getValue().get("action").asText().matches("keep|skip"))
        .map(Map.Entry::getKey)
        .toList();
  }

  @Test
  void aViewHasNoFilesAndEveryCommandReadsItLikeATable() throws IOException {
    shop.call("run").exits(0);

    assertThat(shop.lake().resolve("gold/paid")).doesNotExist();
    assertThat(shop.rows("totals")).containsExactly("tea,3.50,BERT");
    assertThat(shop.rows("dear")).containsExactly("1,2");
    assertThat(shop.rows("taxed")).containsExactlyInAnyOrder("1,3.00", "2,1.20", "3,0.00");
    assertThat(
            shop.call("show", "PAID", "--where", "id=2", "--columns", "total", "--format", "csv")
                .lines())
        .containsExactly("total", "1.00");
    assertThat(
            shop.call(
                    "query",
                    "select euros(count(*) * 100) n from paid join above(0) using (id)",
                    "--format",
                    "csv")
                .lines())
        .containsExactly("n", "2.00");
    assertThat(shop.call("trace", "totals", "--where", "item=tea", "--format", "csv").lines())
        .containsExactlyInAnyOrder("id,item,who,total", "1,tea,ANNA,2.50", "2,tea,BERT,1.00");
    assertThat(shop.call("trace", "paid", "--where", "id=2", "--format", "csv").lines())
        .containsExactly("id,item,buyer,total", "2,tea,bert,1.00");
    shop.call("report").exits(0);
    assertThat(Files.readString(shop.lake().resolve("report.html")))
        .contains("id=\"box-totals\" data-inputs=\"paid\"", "paid.total", "A view of orders")
        .doesNotContain("BERT");
    assertThat(shop.call("diff", "paid").exits(2).err()).contains("\"paid\" is a view");

    assertThat(built()).isEmpty();
    assertThat(built("--var", "vat=0.19")).containsExactly("taxed");
    assertThat(built("--var", "with_dear=false")).as("it is dropped").containsExactly("dear");
    assertThat(built("--full-refresh", "--select", "tag:money")).containsExactly("orders");
    assertThat(built("--full-refresh", "--select", "paid+"))
        .containsExactly("orders", "totals", "dear");
    shop.define(YAML.replace("total > 0", "total > 1"));
    assertThat(built()).containsExactly("totals", "dear");
    shop.define(YAML.replace("total > least", "total >= least"));
    assertThat(built()).containsExactly("dear");
    shop.define(YAML);
    shop.put("b.csv", "id,item,buyer,cents\n4,jam,carl,700\n");
    assertThat(shop.call("plan", "--json").json().at("/tables/totals/action").asText())
        .isEqualTo("update");
  }

  @Test
  @Tag("sweep")
  void aTestCanGiveAViewItsRowsAndOneOfADisabledTableIsLeftOut() {
    shop.write(
        "tests/a.yaml",
        """
        test: the view
        given: { orders: [{ id: 1, total: 0 }, { id: 2, total: 1 }] }
        expect: { paid: [{ id: 2 }] }
        ---
        test: its readers
        given: { paid: [{ id: 7, item: tea, total: 9 }] }
        expect: { totals: [{ total: 9 }], dear: [{ id: 7 }] }
        """);

    assertThat(shop.call("test").exits(0).out()).contains("2 tests passed");
    assertThat(shop.call("test", "--var", "with_dear=false").exits(0).out())
        .contains("1 test passed");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          cents / 100        | gross(cents)          | :4:  | call each other in a cycle: euros -> gross -> euros
          cents / 100        | cent / 100            | :4:  | euros has no parameter "cent". Did you mean "cents"?
          cents / 100        | cents / (select 1)    | :4:  | gives one value from its parameters alone
          cents / 100        | rond(cents)           | :4:  | There is no function "rond"
          cents / 100        | cents / / 1           | :4:  | the SQL of function "euros" is wrong
          gross(cents) as    | gross(cents, 1) as    | :26: | gross takes 1 argument, but has 2.
          gross(cents) as    | gross(cents / 2) as   | :26: | gross takes bigint for "net", but is given double.
          gross(cents) as    | gross('many') as      | :26: | but is given string.
          gross(cents) as    | gross(int(rand())) as | :26: | a random value
          gross(cents) as    | gros(cents) as        | :26: | There is no function "gros". Did you mean "gross"?
          gross(cents) as    | above(cents) as       | :26: | above returns a table. Call it after FROM.
          above(2)           | above(id)             | :27: | its arguments must be constants
          above(2)           | above(date'2024-01-01') | :27: | above takes int for "least", but is given date.
          above(2)           | euros(2)              | :27: | euros returns a value
          from paid where    | from payd where       | :9:  | reads "payd", which the pipeline does not have. Did you mean "paid"?
          least              | total                 | :7:  | has the name of a column in its query
          id, least from     | id + 1 as least from  | :7:  | has the name of a column in its query
          from orders where  | from {{ ref('o') }} where | :24: | It has Jinja
          gross(cents) as    | gross(cents) over () as | :26: | gross takes no OVER, FILTER or DISTINCT
          cents / 100        | select cents / 100    | :4:  | Write an expression without SELECT
          { cents: long }    | { cents: numeric }    | :4:  | Spark would drop all fractions
          view: true         | materialized: view    | :24: | What dbt calls that is "view" here.
          from orders where  | from totals where     | :24: | these tables read each other in a cycle: paid -> totals -> paid
          upper(buyer)       | upper(cents)          | :24: | There is no column "cents"
          tags: money        | key: id               | :24: | does not go with view: true
          tags: money        | enabled: false        | :25: | reads "paid", which is left out by enabled: false.
          key: id            | key: cents            | :19: | the table needs its key
          key: id            | enabled: false        | :21: | would stop protecting its masked or sensitive fields in "plain"
          """)
  void aMistakeHasItsFileAndLine(String right, String wrong, String line, String message) {
    shop.define(YAML.replace(right, wrong));

    assertThat(shop.call("validate").exits(2).err().lines())
        .anyMatch(mistake -> mistake.contains("pipeline.yaml" + line) && mistake.contains(message));
  }

  @Test
  @Tag("sweep")
  void aFunctionsNamesNeverMeetThoseOfItsCaller() {
    shop.define(
        """
        pipeline: shop
        functions:
          plus: { parameters: { xs: array<int>, x: int }, returns: array<int>, sql: "transform(transform(xs, x -> x * 10), y -> y + x)" }
          within: { parameters: { x: int, low: int }, returns: int, sql: "if(x between low and 9, nullif(x, 3), 0)" }
          total_of: { parameters: { wanted: string, item: string, cents: long }, returns: long, sql: "sum(if(item = wanted, cents, 0))" }
          city: { parameters: { at: "struct<city:string>" }, returns: string, sql: city.at.city }
          of_item: { parameters: { item: string }, returns: table, sql: select id from plain where item = of_item.item }
          first_of: { parameters: { it: string, n: int }, returns: table, sql: select * from of_item(it) order by id limit n }
        bronze: { raw: { files: data } }
        silver: { plain: { from: raw, columns: { id: int, item: string, cents: long } } }
        gold:
          whole: { view: true, sql: "select id from raw; -- was ${var:gone}" }
          off: { enabled: false, sql_file: missing.sql, description: "${UNSET}" }
          broken: { view: true, sql: select _line from raw where _problem is not null }
          both: { sql: "select (select count(*) from whole) a, (select count(*) from broken) b, count(*) c from raw" }
        """);
    shop.put("b.csv", "id,item,buyer,cents\n4,jam,carl,700\n5,tea,x,1,2,3\n6,nut,dora,1\n");
    shop.call("run").exits(0);

    Map.of(
            "select array_join(flatten(transform(array(1, 2), y -> plus(array(y), y))), ' ')",
                "11 22",
            "select concat_ws(' ', within(5, within(7, 1)), within(7, within(5, 1)))", "0 7",
            "select total_of('tea', item, cents) from plain having total_of('jam', item, cents) = 700",
                "350",
            "select count(*) from plain group by within(id, 4) order by 1 desc limit 1", "3",
            "select city(named_struct('city', 'Ulm'))", "Ulm",
            "with plain as (select 0 id) select sum(a.id + b.id) from first_of('tea', 1) a, of_item('nut') b",
                "7",
            "select count(*) from whole", "5")
        .forEach(
            (sql, value) ->
                assertThat(shop.call("query", sql, "--format", "csv").lines())
                    .as(sql)
                    .last()
                    .isEqualTo(value));
    assertThat(shop.rows("both")).containsExactly("5,1,5");
  }

  /** Reads a view, and calls a function. */
  public record Doubled() implements Transform {
    @Override
    public Set<String> inputs() {
      return Set.of("paid");
    }

    @Override
    public Dataset<Row> apply(Tables tables) {
      return tables.get("paid").selectExpr("id", "twice(cents) as cents");
    }
  }

  private Lakehouse inJava(String twice, String other) {
    return Lakehouse.of(
        Pipeline.builder("shop")
            .folder(folder)
            .var("least", 100)
            .sqlFunction("twice", twice, "long", "n long")
            .sqlFunction("other", other, "int")
            .bronze("raw", Source.files("data"))
            .silver(
                "plain",
                "raw",
                Contract.builder().column("id", "int").column("cents", "long").build())
            .gold(
                "paid",
                "select * from plain where cents > ${var:least} and '${HOME}' like '$%'",
                TableOptions::view)
            .gold(
                "doubled",
                new Doubled(),
                table -> table.key("id").column("cents", checks -> checks.min(0)))
            .gold("off", "select nothing", table -> table.enabled(false))
            .build());
  }

  @Test
  @Tag("sweep")
  void aTransformReadsViewsAndIsRebuiltForTheFunctionsThatItCalls() {
    SparkSession spark = TestSpark.session();
    inJava("n * 2", "1").run(spark);
    assertThat(inJava("n * 2", "2").run(spark).status()).isEqualTo(RunResult.Status.UNCHANGED);

    Lakehouse edited = inJava("n * 3", "2");
    assertThat(edited.run(spark).built()).containsExactly("doubled");
    shop.put("b.csv", "id,item,buyer,cents\n4,jam,carl,700\n");
    assertThat(edited.plan().tables())
        .anyMatch(step -> step.toString().contains("doubled") && step.action().equals("update"));
    edited.run(spark);
    assertThat(TestSpark.lines(edited.table(spark, "doubled")))
        .containsExactlyInAnyOrder("1|750", "4|2100");
    assertThat(edited.table(spark, "paid").count()).isEqualTo(2);
  }
}
