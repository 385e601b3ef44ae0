package dev.lakehouse.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lakehouse.app.Lakehouse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecipesTest {
  private static final Path SAMPLE = Path.of("../../sample-data/recipes");

  private final SparkSession spark =
      SparkSession.builder()
          .master("local[2]")
          .config("spark.ui.enabled", "false")
          .config("spark.sql.shuffle.partitions", "2")
          .config("spark.sql.warehouse.dir", "target/warehouse")
          .getOrCreate();

  /** A transform is a plain function, so its test needs no lake. */
  @Test
  void onlyBeefCountsAndAnHourIsStillMedium() {
    Dataset<Row> recipes =
        spark.sql(
            """
            select * from values ('Beef', 20d, 9d), ('beef, salt', 20d, 10d), ('ground beef', 50d, 10d), ('beefsteak tomato', 90d, 0d)
            t(ingredients, cook_minutes, prep_minutes)""");

    Dataset<Row> result = new BeefDifficulty(30, 60).apply(Map.of("recipes", recipes)::get);

    assertEquals(List.of("easy|29.0", "medium|45.0"), lines(result));
  }

  @Test
  void theTablesEqualThoseOfTheYamlSample(@TempDir Path folder) throws IOException {
    Lakehouse java = Lakehouse.of(Recipes.pipeline(copyOfTheSample(folder.resolve("java"))));
    Lakehouse yaml = Lakehouse.load(copyOfTheSample(folder.resolve("yaml")));

    assertEquals(yaml.run(spark).rows(), java.run(spark).rows());

    for (String table : List.of("recipes", "time_distribution", "beef_difficulty")) {
      List<String> rows = lines(java.table(spark, table));
      assertFalse(rows.isEmpty(), table);
      assertEquals(yaml.table(spark, table).schema(), java.table(spark, table).schema());
      assertEquals(lines(yaml.table(spark, table)), rows, table);
    }
  }

  private static Path copyOfTheSample(Path folder) throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    Files.copy(SAMPLE.resolve("pipeline.yaml"), folder.resolve("pipeline.yaml"));
    try (Stream<Path> files = Files.list(SAMPLE.resolve("data"))) {
      for (Path file : files.toList()) {
        Files.copy(file, data.resolve(file.getFileName()));
      }
    }
    return folder;
  }

  /** Sorted, and without the digits of a double that depend on the order of a sum. */
  private static List<String> lines(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .map(row -> row.mkString("|").replaceAll("(\\.\\d{8})\\d+", "$1"))
        .sorted()
        .toList();
  }
}
