package dev.lakehouse.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lakehouse.silver.Checked;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;

class RecipesTest {
  private static final String RAW =
      """
      select * from values
        ('stew', 'PT2H', 'Serves 4 to 6'), ('buns', '', '2 dozen'), ('ham', '2 days', '8')
      t(name, cookTime, recipeYield)""";

  @Test
  void functionsAndContractsNeedOnlySpark() {
    assertThrows(ClassNotFoundException.class, () -> Class.forName("io.delta.kernel.Table"));
    SparkSession spark =
        SparkSession.builder()
            .master("local[2]")
            .config("spark.ui.enabled", "false")
            .config("spark.sql.warehouse.dir", "target/warehouse")
            .getOrCreate();

    Checked checked = Recipes.clean(spark.sql(RAW));

    assertEquals(
        List.of("buns|120.0|24.0|true", "stew|120.0|5.0|false"),
        lines(checked.accepted().sort("name")));
    assertEquals(
        List.of("minutes is above its maximum of 1440 (it is \"2880\")"),
        lines(checked.quarantined().select("reason")));
    assertEquals(List.of("90.0"), lines(spark.sql("select duration_minutes('1½ hours')")));
    spark.stop();
  }

  private static List<String> lines(Dataset<Row> rows) {
    return rows.collectAsList().stream().map(row -> row.mkString("|")).toList();
  }
}
