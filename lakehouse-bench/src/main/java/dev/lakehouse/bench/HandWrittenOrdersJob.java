package dev.lakehouse.bench;

import io.delta.tables.DeltaTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * The orders pipeline as a careful engineer writes it: a bronze copy, the latest row of each order,
 * and revenue by day and country. On Spark a later file is merged. It keeps no quarantine.
 */
final class HandWrittenOrdersJob {
  static final String REVENUE =
      "select cast(placed as date) as day, country, count(*) as orders, sum(amount) as revenue from orders group by all";
  static final String COLUMNS =
      "id bigint, updated bigint, placed timestamp, customer bigint, country string, status string, quantity int, amount decimal(10,2)";

  private HandWrittenOrdersJob() {}

  /** Takes the input file, the lake, and "spark" or "duckdb". */
  public static void main(String[] arguments) throws IOException, SQLException {
    Path lake = Path.of(arguments[1]);
    Path bronze = Bench.copyToBronze(arguments[0], lake);
    if (arguments[2].equals("duckdb")) {
      onDuckDb(bronze, lake);
    } else {
      onSpark(bronze, lake);
    }
  }

  private static void onSpark(Path bronze, Path lake) {
    SparkSession spark = Bench.stockSpark(lake.resolve("warehouse"));
    Dataset<Row> latest =
        spark
            .read()
            .option("header", true)
            .schema(COLUMNS)
            .csv(bronze.toString())
            .selectExpr("*", "row_number() over (partition by id order by updated desc) as rank")
            .where("rank = 1")
            .drop("rank");
    Path silver = lake.resolve("orders");
    if (Files.exists(silver)) {
      DeltaTable.forPath(spark, silver.toString())
          .as("old")
          .merge(latest.as("new"), "old.id = new.id")
          .whenMatched("new.updated >= old.updated")
          .updateAll()
          .whenNotMatched()
          .insertAll()
          .execute();
    } else {
      latest.write().format("delta").save(silver.toString());
    }
    spark.read().format("delta").load(silver.toString()).createOrReplaceTempView("orders");
    spark
        .sql(REVENUE)
        .write()
        .format("delta")
        .mode("overwrite")
        .save(lake.resolve("revenue").toString());
    spark.stop();
  }

  /** Only for a first file, and to plain Parquet. */
  private static void onDuckDb(Path bronze, Path lake) throws SQLException {
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement job = database.createStatement()) {
      job.execute("create table raw (" + COLUMNS + ")");
      job.execute("copy raw from " + quoted(bronze) + " (header)");
      job.execute(
          "create table orders as from raw qualify row_number() over (partition by id order by updated desc) = 1");
      job.execute("copy orders to " + quoted(lake.resolve("orders.parquet")));
      job.execute("copy (" + REVENUE + ") to " + quoted(lake.resolve("revenue.parquet")));
    }
  }

  private static String quoted(Path file) {
    return "'" + file.toString().replace("'", "''") + "'";
  }
}
