package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LookupTest {
  @TempDir static Path folder;
  private static Shop shop;

  @BeforeAll
  static void run() {
    shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze: { raw: { files: data } }
        silver:
          sales:
            from: raw
            columns: { id: int, item: string, day: date, price: double }
            layout: { partition_by: item, sort_by: day }
        """);
    shop.put(
        "a.csv",
        "id,item,day,price\n1,tea,2024-01-01,2.5\n2,tea,2024-02-01,\n3,jam,2024-01-15,4\n4,,2024-01-20,1\n");
    shop.call("run").exits(0);
    shop.put("b.csv", "id,item,day,price\n5,tea,2024-06-01,3\n");
    shop.call("run").exits(0);
  }

  @Test
  void selectsByValueRangeAndNull() {
    Lookup sales = Lakehouse.load(folder).lookup("Sales");
    assertThat(sales.where("Item", "jam").rows())
        .containsExactly(
            Map.of("id", 3, "item", "jam", "day", LocalDate.of(2024, 1, 15), "price", 4.0));
    assertThat(ids(sales.where("item", "tea").between("day", LocalDate.of(2024, 2, 1), null)))
        .containsExactlyInAnyOrder(2, 5);
    assertThat(ids(sales.between("id", 1.5, "3"))).containsExactlyInAnyOrder(2, 3);
    assertThat(ids(sales.where("price", null))).containsExactly(2);
    assertThat(ids(sales.where("item", null))).containsExactly(4);
    assertThat(sales.where("item", "tea").select("item").limit(2).rows())
        .containsExactly(Map.of("item", "tea"), Map.of("item", "tea"));
    assertThat(Lakehouse.load(folder).snapshot(1).lookup("sales").rows()).hasSize(4);
    assertThat(Lakehouse.load(folder).lookup("raw").where("_line", 3).select("id").rows())
        .containsExactly(Map.of("id", "2"));
  }

  @Test
  void aWrongNameOrValueIsAnErrorAndNotAnEmptyResult() {
    Lookup sales = Lakehouse.load(folder).lookup("sales");
    assertThatThrownBy(() -> sales.where("prize", 1))
        .hasMessageContaining("Did you mean \"price\"?");
    assertThatThrownBy(() -> sales.where("day", "1/2/2024"))
        .hasMessage("Column \"day\" cannot hold \"1/2/2024\". Give a date such as 2024-03-31.");
    assertThat(shop.call("show", "sales", "--where", "id=one").exits(2).err())
        .contains("Give a number");
  }

  @Test
  void filesThatCannotHoldTheRowsAreNeverOpened(@TempDir Path copy) throws IOException {
    FileUtils.copyDirectory(folder.toFile(), copy.toFile());
    TableFiles files =
        LakeView.latest(LoadOptions.defaults().variables(Map.of()).load(copy).pipeline())
            .files("sales");
    for (DataFile file : files.files()) {
      if (!file.statistics().contains("2024-06-01")) {
        Files.writeString(files.folder().resolve(file.path()), "damaged");
      }
    }
    Shop damaged = new Shop(copy);
    Terminal shown = damaged.call("show", "sales", "--where", "day=2024-06-01", "--format", "csv");
    assertThat(shown.lines()).containsExactly("id,item,day,price", "5,tea,2024-06-01,3.0");
    assertThat(shown.startedSpark()).isFalse();
    assertThat(
            damaged
                .call(
                    "query",
                    "select id from sales where day > '2024-03-01' or id in (7, 8)",
                    "--format",
                    "csv")
                .lines())
        .containsExactly("id", "5");
    assertThat(damaged.call("show", "sales", "--where", "item=jam").exits(1).err())
        .contains(".parquet", "repair");
  }

  private static List<Object> ids(Lookup lookup) {
    return lookup.rows().stream().map(row -> row.get("id")).toList();
  }
}
