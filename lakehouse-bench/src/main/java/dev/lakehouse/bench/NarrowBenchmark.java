package dev.lakehouse.bench;

import com.google.common.base.Verify;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.apache.spark.sql.SparkSession;

/**
 * Ordinary narrow rows, all of which are accepted: a first run, and then 1% more, as whole
 * processes.
 */
final class NarrowBenchmark {
  static final String WRITTEN = "share of silver written";
  static final String PARQUET = "Parquet";
  static final String LARGER = "ten times as large";
  static final String SCATTERED = "all scattered, with deletion vectors";

  /** So that the usual size of 1.1 GB stands for ten million orders. */
  private static final int BYTES_FOR_AN_ORDER = 110;

  private static final int SECONDS_BETWEEN_ORDERS = 3;
  private static final List<String> COUNTRIES =
      List.of("DE", "FR", "NL", "PL", "IT", "ES", "SE", "AT", "BE", "DK");
  private static final List<String> STATES = List.of("open", "paid", "sent", "returned");
  private static final String PIPELINE =
      """
      pipeline: orders
      bronze:
        raw: { files: data }
      silver:
        orders:
          from: raw
          columns:
            { id: long, updated: long, placed: timestamp, customer: long, country: string, status: string, quantity: int, amount: "decimal(10,2)" }
          key: [id]
          latest_by: updated
      gold:
        revenue:
          sql:\s"""
          + HandWrittenOrdersJob.REVENUE;

  private final Random random = new Random(1);
  private int orders;
  private long updated = 1_700_000_000;

  private NarrowBenchmark() {}

  static List<Comparison> run(Bench bench) throws IOException {
    int count = Math.toIntExact(bench.bytes() / BYTES_FOR_AN_ORDER);
    Path input = Files.createDirectories(bench.fresh("orders-input"));
    Path project = bench.project("orders", PIPELINE, input);
    Path byHand = bench.scratch().resolve("orders-by-hand");
    Processes processes = new Processes(bench);
    NarrowBenchmark shop = new NarrowBenchmark();
    Path all = shop.write(input.resolve("0.csv"), count, 0, count);
    Comparison first =
        new Comparison(
                "The narrow job on "
                    + Words.count(count, "order")
                    + ", "
                    + Words.bytes(Files.size(all)))
            .with(
                FoodBenchmark.STOCK,
                () ->
                    processes.time(
                        processes.java(
                            HandWrittenOrdersJob.class,
                            all,
                            bench.fresh("orders-by-hand"),
                            "spark")))
            .with(
                FoodBenchmark.OURS,
                () -> {
                  bench.fresh("orders/lake");
                  return processes.time(processes.lakehouse("run", project));
                })
            .with(
                FoodBenchmark.DUCKDB,
                () ->
                    processes.time(
                        processes.java(
                            HandWrittenOrdersJob.class,
                            all,
                            bench.fresh("orders-duckdb"),
                            "duckdb")));
    processes.time(processes.lakehouse("validate", project));
    first.measure(0, bench.rounds());
    SparkSession spark = bench.tunedSpark();
    Bench.requireEqual(
        "Revenue on DuckDB",
        Lakehouse.load(project).table(spark, "revenue"),
        spark.read().parquet(bench.scratch().resolve("orders-duckdb/revenue.parquet").toString()));

    Comparison more = new Comparison("1% more orders");
    Path silver = project.resolve("lake/silver");
    long size = Disk.size(silver);
    for (int round = 1; round <= bench.rounds(); round++) {
      Path file =
          shop.write(
              input.resolve(round + ".csv"),
              count / 100 - count / 1000,
              count / 1000,
              shop.orders / 10);
      long before = Disk.size(silver);
      more.add(
              ChangeBenchmark.MERGE,
              processes.time(processes.java(HandWrittenOrdersJob.class, file, byHand, "spark")))
          .add(
              FoodBenchmark.OURS,
              processes
                  .time(processes.lakehouse("run", project))
                  .and(WRITTEN, (double) (Disk.size(silver) - before) / size));
    }
    for (String table : List.of("orders", "revenue")) {
      Bench.requireEqual(
          table,
          Bench.digest(spark.read().format("delta").load(byHand.resolve(table).toString())),
          Bench.digest(Lakehouse.load(project).table(spark, table)));
    }
    return List.of(first, more);
  }

  /**
   * The first run on the same orders, as CSV and as the one Parquet file that Spark makes of it.
   */
  static List<Comparison> formats(Bench bench) throws IOException {
    int count = Math.toIntExact(bench.bytes() / BYTES_FOR_AN_ORDER);
    Path csv = Files.createDirectories(bench.fresh("orders-csv-input"));
    Path parquet = bench.fresh("orders-parquet-input");
    SparkSession spark = bench.tunedSpark();
    spark
        .read()
        .option("header", true)
        .schema(
            "id long, updated long, placed timestamp, customer long, country string, status string, quantity int, amount decimal(10,2)")
        .csv(new NarrowBenchmark().write(csv.resolve("0.csv"), count, 0, count).toString())
        .coalesce(1)
        .write()
        .parquet(parquet.toString());
    Path fromCsv = bench.project("orders-csv", PIPELINE, csv);
    Path fromParquet = bench.project("orders-parquet", PIPELINE, parquet);
    Processes processes = new Processes(bench);
    processes.time(processes.lakehouse("validate", fromCsv));
    Function<Path, Comparison.Variant> firstRun =
        project ->
            () -> {
              bench.fresh(project.getFileName() + "/lake");
              return processes.time(processes.lakehouse("run", project));
            };
    Comparison formats =
        new Comparison("The narrow job on " + Words.count(count, "order") + ", by input format")
            .with("CSV", firstRun.apply(fromCsv))
            .with(PARQUET, firstRun.apply(fromParquet))
            .measure(0, bench.rounds());
    Bench.requireEqual(
        "Orders from Parquet",
        Bench.digest(Lakehouse.load(fromCsv).table(spark, "orders")),
        Bench.digest(Lakehouse.load(fromParquet).table(spark, "orders")));
    return List.of(formats);
  }

  /**
   * The same increment on a lake ten times as large, and scattered changes with deletion vectors.
   */
  static List<Comparison> growth(Bench bench) throws IOException {
    int count = Math.toIntExact(bench.bytes() / BYTES_FOR_AN_ORDER);
    String marking =
        PIPELINE.replace(
            "latest_by: updated", "latest_by: updated\n    layout: { deletion_vectors: true }");
    return List.of(
        new Comparison("1% of " + Words.count(count, "order") + ", on other lakes")
            .with("the same lake", loaded(bench, PIPELINE, count, count, /* scatters= */ false))
            .with(LARGER, loaded(bench, PIPELINE, 10 * count, count, /* scatters= */ false))
            .with(SCATTERED, loaded(bench, marking, count, count, /* scatters= */ true))
            .measure(0, bench.rounds()));
  }

  /** Loads a lake, and gives the step that brings it a hundredth of {@code usual} orders. */
  private static Comparison.Variant loaded(
      Bench bench, String pipeline, int count, int usual, boolean scatters) throws IOException {
    String name = "orders-" + count + "-" + scatters;
    Path input = Files.createDirectories(bench.fresh(name + "-input"));
    Path project = bench.project(name, pipeline, input);
    Processes processes = new Processes(bench);
    NarrowBenchmark shop = new NarrowBenchmark();
    shop.write(input.resolve("0.csv"), count, 0, count);
    processes.time(processes.lakehouse("run", project));
    Path silver = project.resolve("lake/silver");
    long size = Disk.size(silver);
    return () -> {
      int changed = scatters ? usual / 100 : usual / 1000;
      shop.write(
          input.resolve(shop.updated + ".csv"),
          usual / 100 - changed,
          changed,
          scatters ? count : usual / 10);
      long before = Disk.size(silver);
      Trial trial = processes.time(processes.lakehouse("run", project));
      long rows = Lakehouse.load(project).history().get(0).table("orders").orElseThrow().rows();
      Verify.verify(rows == shop.orders, "%s rows for %s orders", rows, shop.orders);
      return trial.and(WRITTEN, (double) (Disk.size(silver) - before) / size);
    };
  }

  /** Ids rise with time. The changed orders are among so many of the {@code newest}. */
  private Path write(Path file, int added, int changed, int newest) throws IOException {
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("id,updated,placed,customer,country,status,quantity,amount\n");
      for (int i = 0; i < changed; i++) {
        out.write(order(orders - 1 - random.nextInt(newest)));
      }
      for (int i = 0; i < added; i++) {
        out.write(order(orders++));
      }
    }
    return file;
  }

  private String order(int id) {
    return id
        + ","
        + ++updated
        + ","
        + Instant.ofEpochSecond(1_700_000_000L + (long) SECONDS_BETWEEN_ORDERS * id)
        + ","
        + random.nextInt(1_000_000)
        + ","
        + COUNTRIES.get(random.nextInt(COUNTRIES.size()))
        + ","
        + STATES.get(random.nextInt(STATES.size()))
        + ","
        + (1 + random.nextInt(9))
        + ","
        + BigDecimal.valueOf(random.nextInt(50_000), 2)
        + "\n";
  }
}
