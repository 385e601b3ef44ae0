package dev.lakehouse.example;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.Pipeline;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.silver.ColumnRules;
import dev.lakehouse.silver.Contract;
import dev.lakehouse.silver.Impute;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.apache.spark.sql.SparkSession;

/** The pipeline of {@code sample-data/recipes}, as a job for {@code spark-submit}. */
public final class Recipes {
  private static final Contract CONTRACT =
      Contract.builder()
          .column("name", "string")
          .column("ingredients", "string")
          .column("description", "string")
          .column("url", "string")
          .column("image", "string")
          .column("date_published", "date", column -> column.from("datePublished").keepOnError())
          .column("cook_minutes", "double", minutesIn("cookTime"))
          .column("prep_minutes", "double", minutesIn("prepTime"))
          .column(
              "servings",
              "double",
              column ->
                  column
                      .from("recipeYield")
                      .parse("yield_count")
                      .keepOnError()
                      .impute(Impute.median().zeroIsMissing()))
          .column("file", "string", column -> column.from("_file"))
          .build();

  /** The times as they were before filling, with a missing one as 0. */
  private static final String TIME_DISTRIBUTION =
      """
      select file, measure, count(*) as recipes, avg(minutes) as mean, stddev_samp(minutes) as std,
             min(minutes) as min, percentile(minutes, 0.25) as p25, median(minutes) as p50,
             percentile(minutes, 0.75) as p75, max(minutes) as max
      from (
        select file, if(cook_minutes_imputed, 0, cook_minutes) as cook, if(prep_minutes_imputed, 0, prep_minutes) as prep
        from recipes
      )
      unpivot (minutes for measure in (cook, prep))
      group by file, measure
      """;

  private Recipes() {}

  /** Reads {@code data} in the folder, and writes {@code lake} and {@code out} beside it. */
  public static Pipeline pipeline(Path folder) {
    return Pipeline.builder("recipes")
        .folder(folder)
        .bronze("raw_recipes", Source.files("data"))
        .silver(
            "recipes",
            "raw_recipes",
            CONTRACT,
            table -> table.expect(rules -> rules.maxQuarantined("5%").minRows(1)))
        .gold(
            "time_distribution",
            TIME_DISTRIBUTION,
            table -> table.layout(layout -> layout.sortBy("file", "measure")))
        .gold(
            "beef_difficulty",
            new BeefDifficulty(30, 60),
            table ->
                table
                    .layout(layout -> layout.sortBy("difficulty"))
                    .exportCsv("out/beef_difficulty.csv"))
        .build();
  }

  /** Takes the folder as its one argument. */
  public static void main(String[] arguments) {
    SparkSession spark = SparkSession.builder().appName("recipes").getOrCreate();
    Lakehouse lakehouse = Lakehouse.of(pipeline(Path.of(arguments[0])));
    RunResult result = lakehouse.run(spark);
    if (result.status() == RunResult.Status.BLOCKED) {
      throw new IllegalStateException(String.join(" ", result.problems()));
    }
    lakehouse.table(spark, "beef_difficulty").show();
  }

  private static Consumer<ColumnRules> minutesIn(String field) {
    // In a file where most recipes give no time, the median is 0 and says nothing.
    Impute median =
        Impute.median().by("_file").zeroIsMissing().countMissingAsZero().fallbackPercentile(75);
    return column -> column.from(field).parse("duration_minutes").keepOnError().impute(median);
  }
}
