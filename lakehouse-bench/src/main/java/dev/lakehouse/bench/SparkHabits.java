package dev.lakehouse.bench;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Common advice on Spark jobs, measured on stock Spark in a warm JVM. Each variant's rows are held
 * to the first one's.
 */
final class SparkHabits {
  private static final String EVENTS =
      "user_id string, timestamp timestamp, action_type string, page_id string, duration_ms long, app_version string";

  /**
   * Joining before aggregating pairs every red with every white, which a whole large table would
   * never finish.
   */
  private static final int MOST_WINES_JOINED = 20_000;

  private SparkHabits() {}

  static List<Comparison> shuffle(Bench bench) throws IOException {
    Path project = bench.built("food");
    String sql = bench.foodTable("nutrition_by_country_year").sql().orElseThrow();
    Map<String, Supplier<Dataset<Row>>> variants = new LinkedHashMap<>();
    for (boolean adaptive : List.of(false, true)) {
      SparkSession spark = bench.spark();
      spark.conf().set("spark.sql.adaptive.enabled", adaptive);
      Lakehouse.load(project).table(spark, "products").createOrReplaceTempView("products");
      variants.put(
          adaptive ? "adaptive execution, which coalesces them" : "200 shuffle partitions",
          () -> spark.sql(sql));
    }
    return List.of(compare(bench, "Shuffle partitions: nutrition_by_country_year", variants));
  }

  static List<Comparison> files(Bench bench) throws IOException {
    SparkSession spark = counting(bench);
    Path csv = bench.input("interactions", bench.bytes()).resolve("interactions");
    Map<String, Supplier<Dataset<Row>>> tables = new LinkedHashMap<>();
    Map<String, Long> sizes = new LinkedHashMap<>();
    Supplier<Dataset<Row>> small =
        () -> spark.read().schema(EVENTS).option("header", true).csv(csv.toString());
    tables.put("200 CSV files", small);
    sizes.put("200 CSV files", Disk.size(csv));
    for (String format : List.of("Parquet", "ORC")) {
      Path folder = bench.fresh(format);
      small
          .get()
          .repartitionByRange(4, functions.col("timestamp"))
          .sortWithinPartitions("timestamp")
          .write()
          .format(format)
          .save(folder.toString());
      tables.put(
          "4 " + format + " files",
          () -> spark.read().schema(EVENTS).format(format).load(folder.toString()));
      sizes.put("4 " + format + " files", Disk.size(folder));
    }
    Comparison onDisk = new Comparison("Interactions on disk");
    sizes.forEach((name, bytes) -> onDisk.add(name, Trial.of("bytes", (double) bytes)));
    return List.of(
        compare(
            bench,
            "Interactions: daily active users",
            Maps.transformValues(
                tables,
                table ->
                    () ->
                        table
                            .get()
                            .groupBy(functions.expr("date(timestamp) as day"))
                            .agg(functions.count_distinct(functions.col("user_id")).as("users")))),
        onDisk);
  }

  static List<Comparison> wine(Bench bench) throws IOException {
    SparkSession spark = counting(bench);
    Path sample = bench.checkout().resolve("sample-data/wine/data");
    Lakehouse lakehouse = Lakehouse.load(bench.project("wine", bench.pipeline("wine"), sample));
    lakehouse.run(bench.tunedSpark());
    String folder = bench.fresh("wines").toString();
    spark
        .range(bench.bytes() / Disk.size(sample) + 1)
        .crossJoin(functions.broadcast(lakehouse.table(spark, "wines")))
        .drop("id")
        .write()
        .parquet(folder);
    Dataset<Row> wines = spark.read().parquet(folder);
    UnaryOperator<Dataset<Row>> summary =
        rows ->
            rows.groupBy("wine_type", "quality")
                .agg(
                    functions.count("*").as("wines"),
                    functions.avg("alcohol").as("alcohol"),
                    functions.avg("residual_sugar").as("sugar"));

    String someFolder = bench.fresh("some-wines").toString();
    wines
        .limit(bench.isFullSize() ? MOST_WINES_JOINED : MOST_WINES_JOINED / 4)
        .write()
        .parquet(someFolder);
    Dataset<Row> some = spark.read().parquet(someFolder);
    Dataset<Row> red = some.where("wine_type = 'red'").selectExpr("quality", "alcohol as red");
    Dataset<Row> white =
        some.where("wine_type = 'white'").selectExpr("quality", "alcohol as white");
    return List.of(
        compare(
            bench,
            "Wine: a summary of " + Words.count(wines.count(), "row"),
            ImmutableMap.of(
                "as it is read", () -> summary.apply(wines),
                "after repartition(8, wine_type, quality)",
                    () ->
                        summary.apply(
                            wines.repartition(
                                8, functions.col("wine_type"), functions.col("quality"))))),
        compare(
            bench,
            "Wine: red beside white, over " + Words.count(some.count(), "row"),
            ImmutableMap.of(
                "join, then aggregate",
                    () -> red.join(white, "quality", "full").groupBy("quality").avg("red", "white"),
                "aggregate, then join",
                    () ->
                        red.groupBy("quality")
                            .avg("red")
                            .join(white.groupBy("quality").avg("white"), "quality", "full"))));
  }

  /** A session whose file system counts the bytes of every format. */
  private static SparkSession counting(Bench bench) {
    SparkSession spark = bench.spark();
    spark.conf().set("fs.file.impl", CountingDisk.class.getName());
    spark.conf().set("fs.file.impl.disable.cache", true);
    return spark;
  }

  private static Comparison compare(
      Bench bench, String title, Map<String, Supplier<Dataset<Row>>> queries) throws IOException {
    Comparison result = new Comparison(title);
    Supplier<Dataset<Row>> first = queries.values().iterator().next();
    queries.values().stream()
        .skip(1)
        .forEach(query -> Bench.requireEqual(title, first.get(), query.get()));
    queries.forEach((name, query) -> result.with(name, () -> Jobs.read(bench.spark(), query)));
    return result.measure(bench.warmUps(), bench.rounds());
  }
}
