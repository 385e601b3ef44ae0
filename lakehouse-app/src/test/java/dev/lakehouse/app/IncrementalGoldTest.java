package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code SqlUpdateModelTest} has the rows. This has what a run makes of them. */
class IncrementalGoldTest {
  @TempDir Path folder;

  @Test
  @Tag("sweep")
  void onlyTouchedGroupsAreWrittenAndATableWithTheSameRowsKeepsItsVersion() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data }
        silver:
          sales: { from: raw, columns: { id: int, item: string, price: int }, key: id }
        gold:
          totals: { sql: "select item, sum(price) total from sales group by item", layout: { partition_by: item } }
          dear: { sql: select id from sales where price > 8 }
          ranks: { sql: "select id, rank() over (order by id) r from dear", expect: { min_rows: 1 } }
        """);
    shop.put("a.csv", "id,item,price\n1,tea,2\n2,tea,9\n3,jam,4\n");
    shop.call("run").exits(0);
    Map<String, TableRecord> first = tables(shop);
    List<Path> jam = Folders.list(shop.lake().resolve("gold/totals/item=jam"));
    shop.put("b.csv", "id,item,price\n4,tea,1\n");

    JsonNode plan = shop.call("plan", "--json").exits(0).json().get("tables");
    shop.call("run").exits(0);

    assertThat(plan.at("/totals/action").asText()).isEqualTo("update");
    assertThat(plan.at("/ranks/reason").asText())
        .endsWith("its query has a window function without PARTITION BY");
    assertThat(shop.deltaRows("gold/totals")).containsExactlyInAnyOrder("tea|12", "jam|4");
    assertThat(Folders.list(shop.lake().resolve("gold/totals/item=jam"))).isEqualTo(jam);
    assertThat(tables(shop).get("sales").files())
        .as("a new key rewrites nothing")
        .isEqualTo(first.get("sales").files() + 1);
    for (String table : List.of("dear", "ranks")) {
      assertThat(tables(shop).get(table).version()).isEqualTo(first.get(table).version());
    }
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");

    Map<String, TableRecord> second = tables(shop);
    shop.put("c.csv", "id,price,item\n4,1,tea\n");
    assertThat(shop.call("run", "--json").exits(0).json().at("/tables/sales/duplicates").asInt())
        .isEqualTo(1);
    assertThat(tables(shop))
        .allSatisfy(
            (name, table) -> assertThat(table.version()).isEqualTo(second.get(name).version()));

    shop.call("rollback", "--to", 1).exits(0);
    shop.put("d.csv", "id,item,price\n3,tea,20\n");
    shop.call("run").exits(0);
    assertThat(shop.deltaRows("gold/totals")).containsExactly("tea|32");
    assertThat(shop.deltaRows("gold/ranks")).containsExactlyInAnyOrder("2|1", "3|2");
  }

  @Test
  @Tag("sweep")
  void twoInputsThatChangeTogetherUpdateTheirReadersAndRollBack() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data/sales* }
          listed: { files: data/items* }
        silver:
          sales: { from: raw, columns: { id: int, item: string, price: int }, key: id }
          items: { from: listed, columns: { item: string }, key: item }
        gold:
          sums: { view: true, sql: "select item, sum(price) total from sales group by item" }
          totals: { sql: "select item, coalesce(total, 0) total from items left join sums using (item)", layout: { partition_by: item } }
          known: { sql: select id from sales join items using (item) }
          unsold: { sql: select item from items where not exists (select * from sales where sales.item = items.item) }
        """);
    shop.put("sales1.csv", "id,item,price\n1,tea,2\n2,oil,9\n3,jam,4\n4,jam,1\n");
    shop.put("items1.csv", "item\ntea\njam\nrye\n");
    shop.call("run").exits(0);
    shop.put("sales2.csv", "id,item,price\n5,rye,1\n6,oil,1\n");
    shop.put("items2.csv", "item\noil\nfig\n");

    JsonNode plan = shop.call("plan", "--json").exits(0).json().get("tables");
    shop.call("run").exits(0);

    assertThat(List.of("totals", "known", "unsold"))
        .allMatch(table -> plan.get(table).get("action").asText().equals("update"));
    assertThat(shop.deltaRows("gold/totals"))
        .containsExactlyInAnyOrder("tea|2", "jam|5", "rye|1", "oil|10", "fig|0");
    assertThat(shop.deltaRows("gold/known"))
        .containsExactlyInAnyOrder("1", "2", "3", "4", "5", "6");
    assertThat(tables(shop).get("known").files()).as("its first file stays").isEqualTo(2);
    assertThat(shop.deltaRows("gold/unsold")).containsExactly("fig");

    shop.call("rollback", "--to", 1).exits(0);
    assertThat(shop.deltaRows("gold/unsold")).containsExactly("rye");
    shop.put("sales3.csv", "id,item,price\n7,fig,3\n");
    shop.call("run").exits(0);
    assertThat(shop.deltaRows("gold/totals"))
        .containsExactlyInAnyOrder("tea|2", "jam|5", "rye|1", "oil|10", "fig|3");
    assertThat(shop.deltaRows("gold/unsold")).isEmpty();
  }

  @Test
  @Tag("sweep")
  void aRowThatOnlyTheOldVersionOfAnotherInputLetsThroughDoesNotFailAnUpdate() {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data/sales* }
          listed: { files: data/void* }
        silver:
          sales: { from: raw, columns: { id: int, units: int } }
          voided: { from: listed, columns: { id: int } }
        gold:
          sold: { sql: "select id, if(units < 0, raise_error('negative'), units) units from sales anti join voided using (id)" }
        """);
    shop.put("sales1.csv", "id,units\n1,1\n2,2\n3,3\n");
    shop.put("void1.csv", "id\n2\n");
    shop.call("run").exits(0);
    shop.put("sales2.csv", "id,units\n4,-1\n");
    shop.put("void2.csv", "id\n4\n");

    shop.call("run").exits(0);

    assertThat(shop.rows("sold")).containsExactlyInAnyOrder("1,1", "3,3");
  }

  @Test
  void aGroupThatOnlyTheJoinMakesReadableDoesNotFailAnUpdate() {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data }
        silver:
          sales: { from: raw, columns: { code: string } }
        gold:
          counts: { sql: "select int(code) code, count(*) n from sales join values ('1'), ('2') known(code) using (code) group by 1" }
        """);
    shop.put("a.csv", "code\n1\nx\n2\n");
    shop.call("run").exits(0);
    shop.put("b.csv", "code\n1\n");

    shop.call("run").exits(0);

    assertThat(shop.rows("counts")).containsExactlyInAnyOrder("1,2", "2,1");
  }

  @Test
  void anEmptyKeyThatItsPartitionStoresAsNullIsStillFound() {
    Shop shop = new Shop(folder);
    shop.define(
        """
      pipeline: shop
      bronze:
        raw: { files: data }
      silver:
        sales:
          from: raw
          columns: { code: string, n: int, rest: { type: string, sql: "substr(code, 2)" } }
          key: rest
          layout: { partition_by: rest }
      """);
    shop.put("a.csv", "code,n\na,1\nab,2\n");
    shop.call("run").exits(0);
    shop.put("b.csv", "code,n\nb,3\n");

    shop.call("run").exits(0);

    assertThat(shop.rows("sales")).containsExactlyInAnyOrder("b,3,", "ab,2,b");
  }

  private static Map<String, TableRecord> tables(Shop shop) {
    return Lake.at(shop.lake()).runs().last().orElseThrow().tables();
  }
}
