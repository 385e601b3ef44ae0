package dev.lakehouse.bench;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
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
    Supplier<Dataset<Row>> small =
        () -> spark.read().schema(EVENTS).option("header", true).csv(csv.toString());
    Map<String, Supplier<Dataset<Row>>> queries = new LinkedHashMap<>();
    queries.put("200 CSV files", () -> dailyUsers(small.get()));
    Comparison onDisk = new Comparison("Interactions on disk");
    onDisk.add("200 CSV files", Trial.of("bytes", Bench.sizeOf(csv)));
    for (String format : List.of("Parquet", "ORC")) {
      Path folder = bench.fresh(format);
      Dataset<Row> sorted =
          small.get().repartitionByRange(4, col("timestamp")).sortWithinPartitions("timestamp");
      sorted.write().format(format).save(folder.toString());
      queries.put(
          "4 " + format + " files",
          () -> dailyUsers(spark.read().schema(EVENTS).format(format).load(folder.toString())));
      onDisk.add("4 " + format + " files", Trial.of("bytes", Bench.sizeOf(folder)));
    }
    return List.of(compare(bench, "Interactions: daily active users", queries), onDisk);
  }

  private static Dataset<Row> dailyUsers(Dataset<Row> events) {
    return events.groupBy(expr("date(timestamp) as day")).agg(expr("count(distinct user_id)"));
  }

  static List<Comparison> wine(Bench bench) throws IOException {
    SparkSession spark = counting(bench);
    Path sample = bench.sample("wine/data");
    Lakehouse lakehouse = Lakehouse.load(bench.project("wine", bench.pipeline("wine"), sample));
    lakehouse.run(bench.tunedSpark());
    Dataset<Row> given = functions.broadcast(lakehouse.table(spark, "wines"));
    Dataset<Long> copies = spark.range(bench.bytes() / Bench.sizeOf(sample) + 1);
    Dataset<Row> wines = stored(copies.crossJoin(given).drop("id"), bench.fresh("wines"));
    UnaryOperator<Dataset<Row>> summary =
        rows ->
            rows.groupBy("wine_type", "quality")
                .agg(expr("count(*)"), expr("avg(alcohol)"), expr("avg(residual_sugar)"));
    Map<String, Supplier<Dataset<Row>>> summaries = new LinkedHashMap<>();
    summaries.put("as it is read", () -> summary.apply(wines));
    summaries.put(
        "after repartition(8, wine_type, quality)",
        () -> summary.apply(wines.repartition(8, col("wine_type"), col("quality"))));

    int joined = bench.isFullSize() ? MOST_WINES_JOINED : MOST_WINES_JOINED / 4;
    Dataset<Row> some = stored(wines.limit(joined), bench.fresh("some-wines"));
    Dataset<Row> red = some.where("wine_type = 'red'").selectExpr("quality", "alcohol as red");
    Dataset<Row> white =
        some.where("wine_type = 'white'").selectExpr("quality", "alcohol as white");
    UnaryOperator<Dataset<Row>> means =
        rows ->
            rows.groupBy("quality")
                .avg(Arrays.copyOfRange(rows.columns(), 1, rows.columns().length));
    Map<String, Supplier<Dataset<Row>>> joins = new LinkedHashMap<>();
    joins.put("join, then aggregate", () -> means.apply(red.join(white, "quality", "full")));
    joins.put(
        "aggregate, then join", () -> means.apply(red).join(means.apply(white), "quality", "full"));
    return List.of(
        compare(bench, "Wine: a summary of " + Words.count(wines.count(), "row"), summaries),
        compare(bench, "Wine: red beside white, over " + Words.count(some.count(), "row"), joins));
  }

  private static Dataset<Row> stored(Dataset<Row> rows, Path folder) {
    rows.write().parquet(folder.toString());
    return rows.sparkSession().read().parquet(folder.toString());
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
