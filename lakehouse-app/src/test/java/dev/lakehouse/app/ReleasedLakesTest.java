package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lakes as earlier releases wrote them. Never write one again to make this pass: migrate it. */
class ReleasedLakesTest {
  @Test
  void formatOneOpensWholeAndCanBeExtended(@TempDir Path folder) throws IOException {
    Shop shop = copyOf("format-1", folder);
    List<String> sales =
        List.of("1,Café,9.0,2021-04-15", "2,tea,1000.5,2021-04-03", "3,jam,4.0,2021-04-14");

    assertThat(shop.call("history", "--format", "json").jsonLines())
        .extracting(run -> run.get("status").asText())
        .containsExactly("published", "blocked", "published", "published");
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(sales);
    assertThat(shop.deltaRows("silver/sales")).hasSize(3);
    assertThat(shop.rows("sales_quarantine")).singleElement().asString().startsWith("a.csv,6,");
    assertThat(shop.rows("raw")).hasSize(5);
    assertThat(shop.call("show", "totals", "--run", 1, "--format", "csv").lines())
        .contains("Café,2.5");
    assertThat(shop.call("show", "sales_quarantine", "--run", 3).exits(0).out())
        .contains("bad.csv");

    shop.put("new.csv", "id,item,price,day\n3,jam,5,2021-05-01\n7,oat,1,2021-05-01\n");
    shop.call("run").exits(0);
    assertThat(shop.rows("totals")).containsExactly("Café,9.0", "jam,5.0", "oat,1.0", "tea,1000.5");
    List<String> extended = shop.rows("sales");
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(extended);

    shop.call("rollback", "--to", 2).exits(0);
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(sales);
  }

  @Test
  void formatOneKeepsItsOpenWindowsItsChecksAndWhatItHides(@TempDir Path folder)
      throws IOException {
    Shop shop = copyOf("format-1-windows", folder);

    assertThat(ReportTest.textOf(ReportTest.html(shop)))
        .contains("warns visits max_rows: 2", "seconds imputed 1 10", "2024-01-01T14:00:00Z")
        .doesNotContain("secret");
    assertThat(shop.rows("visits")).hasSize(5);
    assertThat(shop.rows("total")).containsExactly("25");

    shop.put("c.csv", "at,who,seconds\n2024-01-01T14:30:00Z,secret6,3\n");
    shop.call("run").exits(0);

    assertThat(shop.rows("hours"))
        .contains("2024-01-01T14:00:00Z,2024-01-01T15:00:00Z,3,15,false")
        .hasSize(2);
    assertThat(shop.rows("hours_set_aside")).hasSize(1);
  }

  private static Shop copyOf(String lake, Path folder) throws IOException {
    FileUtils.copyDirectory(
        TestFiles.checkout().resolve("lakehouse-app/src/test/lakes").resolve(lake).toFile(),
        folder.toFile());
    return new Shop(folder);
  }
}
