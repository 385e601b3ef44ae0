package dev.lakehouse.app.deployment;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.Pipeline;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.gold.Aggregations;
import dev.lakehouse.silver.Checked;
import dev.lakehouse.silver.Contract;
import dev.lakehouse.silver.Functions;
import dev.lakehouse.silver.Impute;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Someone's own Spark job. It uses only the public API, and runs the pipelines that it is given.
 */
public final class UsersJob {
  static final List<String> EXPECTED =
      List.of(
          "[buns,120.0,24.0,true]",
          "[stew,120.0,5.0,false]",
          "[1,90.0]",
          "[buns,24.0]",
          "[stew,5.0]",
          "[7]",
          "[2.50000000,2]");

  private static final String RAW =
      """
      select * from values ('stew', 'PT2H', 'Serves 4 to 6'), ('buns', '', '2 dozen'), ('ham', '2 days', '8')
      t(name, cook, yield)""";

  private UsersJob() {}

  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    SparkSession spark =
        SparkSession.builder()
            .master("local[2]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.sql.shuffle.partitions", "2")
            .getOrCreate();
    Checked checked =
        Contract.builder()
            .column("name", "string", column -> column.required().matches("[a-z]+"))
            .column("minutes", "double", column -> column.max(1440).impute(Impute.median()))
            .column("servings", "double")
            .where("name rlike '^[a-z]'")
            .key("name")
            .build()
            .apply(
                spark
                    .sql(RAW)
                    .withColumn("minutes", Functions.durationMinutes(functions.col("cook")))
                    .withColumn("servings", Functions.yieldCount(functions.col("yield"))));
    print(checked.accepted().sort("name"));
    print(checked.quarantined().selectExpr("count(*)", "duration_minutes('1 hour 30 mins')"));
    print(Aggregations.summarize(checked.accepted(), List.of("name"), functions.max("servings")));
    // Spark loads every data source on the class path for this, ours too.
    spark.range(7).write().mode("overwrite").parquet(arguments[0]);
    print(spark.read().parquet(arguments[0]).selectExpr("count(*)"));
    Path prices = Files.writeString(Path.of(arguments[0] + ".txt"), "item;price\ntea;2,50 EUR\n");
    print(
        spark
            .read()
            .format("lakehouse-files")
            .load(prices.toString())
            .selectExpr("money(price)", "_line"));
    for (String pipeline : List.of(arguments).subList(1, arguments.length)) {
      RunResult result = load(pipeline).run(spark);
      System.out.println(result.status());
    }
    spark.stop();
  }

  /** The recipes are defined by examples/spark-job, which is compiled into the job's jar. */
  private static Lakehouse load(String folder) throws ReflectiveOperationException {
    if (!folder.endsWith("recipes")) {
      return Lakehouse.load(folder);
    }
    Method pipeline =
        Class.forName("dev.lakehouse.example.Recipes").getMethod("pipeline", Path.class);
    return Lakehouse.of((Pipeline) pipeline.invoke(null, Path.of(folder)));
  }

  private static void print(Dataset<Row> rows) {
    rows.collectAsList().forEach(System.out::println);
  }
}
