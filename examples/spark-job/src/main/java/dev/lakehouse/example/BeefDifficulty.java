package dev.lakehouse.example;

import static org.apache.spark.sql.functions.avg;
import static org.apache.spark.sql.functions.col;

import dev.lakehouse.gold.Bands;
import dev.lakehouse.gold.Tables;
import dev.lakehouse.gold.Transform;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** How long recipes with beef take. The table is built again when a bound or this code changes. */
public record BeefDifficulty(int easyBelow, int mediumUpTo) implements Transform {
  @Override
  public Set<String> inputs() {
    return Set.of("recipes");
  }

  @Override
  public Dataset<Row> apply(Tables tables) {
    Column minutes = col("cook_minutes").plus(col("prep_minutes"));
    Column difficulty =
        Bands.of(minutes).below(easyBelow, "easy").upTo(mediumUpTo, "medium").otherwise("hard");
    return tables
        .get("recipes")
        .where(col("ingredients").rlike("(?i)\\bbeef\\b"))
        .groupBy(difficulty.as("difficulty"))
        .agg(avg(minutes).as("avg_total_cooking_time"));
  }
}
