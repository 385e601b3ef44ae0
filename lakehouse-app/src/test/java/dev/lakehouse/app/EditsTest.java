package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestSpark;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which readers an edit rebuilds. */
class EditsTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze: { raw: { files: data } }
      silver:
        sales: { from: raw, columns: { id: int, item: string, price: double } }
      gold:
        priced: { view: true, sql: select * from sales }
        totals: { sql: "select item, sum(price) as total, count(*) as n from priced group by item" }
        items: { sql: select item from totals }
        counted: { sql: select count(*) as n from sales }
        whole: { sql: select * from sales }
        unique_rows: { sql: select count(*) as n from (select distinct * from sales) }
        shadowed: { sql: "select id + 1 as note, concat(note, '') as text from sales" }
      """;

  @TempDir Path folder;
  private Shop shop;
  private List<String> kept;

  private List<String> builtAfter(String yaml) {
    shop.define(yaml);
    Lakehouse lakehouse = Lakehouse.load(folder);
    RunResult result = lakehouse.run(TestSpark.session());
    kept = result.kept();
    List<String> built = result.built().stream().filter(name -> !name.startsWith("sales")).toList();
    assertThat(lakehouse.plan().tables()).allMatch(step -> step.action().equals("keep"));
    assertThat(
            lakehouse
                .withSpark(TestSpark.session())
                .diff(DiffOptions.defaults().nextRun(RunOptions.defaults().fullRefresh()))
                .tables())
        .allMatch(table -> table.added() + table.removed() + table.changed() == 0);
    return built;
  }

  @Test
  @Tag("sweep")
  void aReaderIsKeptIfTheColumnsThatItNeedsAreTheSame() {
    shop = new Shop(folder);
    shop.put("a.csv", "id,item,price,note\n1,tea,2.5,x\n2,tea,0,7\n2,tea,0,8\n");
    builtAfter(YAML);
    String wider = YAML.replace("price: double", "price: double, note: string");

    shop.define(wider);
    assertThat(shop.call("plan").out())
        .contains("it is kept if the columns that it needs stay the same");
    assertThat(builtAfter(wider)).containsExactlyInAnyOrder("whole", "unique_rows", "shadowed");
    assertThat(kept).containsExactly("totals", "items", "counted");
    assertThat(builtAfter(wider.replace("sum(price)", "max(price) * 2"))).containsExactly("totals");
    assertThat(builtAfter(wider.replace("note: string", "note: int")))
        .as("the new type quarantines a row")
        .contains("totals", "counted")
        .doesNotContain("items");

    shop.put("b.csv", "id,item,price,note\n3,jam,1,1\n");
    assertThat(builtAfter(wider.replace("note: string", "note: int"))).contains("items");
  }

  @Test
  @Tag("sweep")
  void theOrderOfAnInputCountsAndAViewBreaksTiesAsATableDoes() {
    shop = new Shop(folder);
    shop.put("a.csv", "id,item,price\n3,tea,1\n1,jam,1\n2,nut,1\n");
    String yaml =
        YAML.substring(0, YAML.indexOf("  priced"))
            + """
              ranked: { sql: select * from sales order by id desc }
              top: { sql: select id from ranked limit 1 }
              cheapest: { view: true, sql: select * from sales order by price limit 1 }
              chosen: { sql: select id from cheapest }
            """;
    builtAfter(yaml);

    assertThat(builtAfter(yaml.replace("id desc", "id"))).containsExactly("ranked", "top");
    assertThat(shop.rows("chosen")).containsExactly("1");
  }
}
