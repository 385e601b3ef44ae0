package dev.lakehouse.example;

import static dev.lakehouse.silver.Functions.durationMinutes;
import static dev.lakehouse.silver.Functions.yieldCount;
import static org.apache.spark.sql.functions.col;

import dev.lakehouse.silver.Checked;
import dev.lakehouse.silver.ColumnRules;
import dev.lakehouse.silver.Contract;
import dev.lakehouse.silver.Impute;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A step in someone's own Spark job. */
public final class Recipes {
  private static final Contract CONTRACT =
      Contract.builder()
          .column("name", "string", ColumnRules::required)
          .column("minutes", "double", column -> column.max(1440).impute(Impute.median()))
          .column("servings", "double")
          .key("name")
          .build();

  private Recipes() {}

  public static Checked clean(Dataset<Row> raw) {
    return CONTRACT.apply(
        raw.withColumn("minutes", durationMinutes(col("cookTime")))
            .withColumn("servings", yieldCount(col("recipeYield"))));
  }
}
