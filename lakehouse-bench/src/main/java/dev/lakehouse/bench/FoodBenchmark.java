package dev.lakehouse.bench;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The whole food job as a process, from its start to its exit, into an empty lake. */
final class FoodBenchmark {
  static final String STOCK = "by hand, on stock Spark and Delta";
  static final String OURS = "lakehouse run";
  static final String DUCKDB = "by hand, on DuckDB";

  private final Bench bench;
  private final Processes processes;

  private FoodBenchmark(Bench bench) {
    this.bench = bench;
    processes = new Processes(bench);
  }

  static List<Comparison> run(Bench bench) throws IOException {
    FoodBenchmark food = new FoodBenchmark(bench);
    Path input = bench.input("food", bench.bytes());
    Comparison result =
        new Comparison("The food job as a process, on " + Words.bytes(bench.bytes()))
            .with(STOCK, () -> food.byHand(HandWrittenFoodJob.class, input))
            .with(OURS, () -> food.ours(input))
            .with(
                "lakehouse run, with nothing to do",
                () -> food.processes.runFood(input, bench.scratch().resolve("lake"), "unchanged"))
            .with(DUCKDB, () -> food.byHand(DuckDbFoodJob.class, input));
    // A new process is cold whatever came before it. The warm-up is for the disk's cache and the
    // launcher.
    result.measure(bench.isFullSize() ? 1 : 0, bench.isFullSize() ? bench.rounds() : 1);

    food.requireSameGold();
    return List.of(result);
  }

  /** Throws unless the three jobs have left the same gold tables. */
  private void requireSameGold() {
    SparkSession spark = bench.tunedSpark();
    for (String table :
        List.of("nutrition_by_country_year", "nutrition_by_nutriscore", "nutrition_by_year")) {
      Dataset<Row> ours =
          Lakehouse.load(bench.checkout().resolve("sample-data/food"))
              .withLake(bench.scratch().resolve("lake"))
              .table(spark, table);
      Dataset<Row> stock = spark.read().format("delta").load(gold(HandWrittenFoodJob.class, table));
      Bench.requireEqual(table + " on stock Spark", ours, stock.selectExpr(ours.columns()));
      // Spark would misread the accents in the names of DuckDB's partition folders.
      Dataset<Row> duckDb =
          spark
              .read()
              .option("recursiveFileLookup", true)
              .parquet(gold(DuckDbFoodJob.class, table));
      Bench.requireEqual(table + " on DuckDB", ours, duckDb.selectExpr(ours.columns()));
    }
  }

  private String gold(Class<?> job, String table) {
    return bench.scratch().resolve(job.getSimpleName()).resolve("gold").resolve(table).toString();
  }

  /**
   * Ours and DuckDB on the size and on ten times as much. The difference is free of the cost of
   * starting.
   */
  static List<Comparison> scale(Bench bench) throws IOException {
    FoodBenchmark food = new FoodBenchmark(bench);
    List<Comparison> sizes = new ArrayList<>();
    for (long bytes : List.of(bench.bytes(), 10 * bench.bytes())) {
      Path input = bench.input("food", bytes);
      sizes.add(
          new Comparison("The food job on " + Words.bytes(bytes) + ", in a 2 GB heap")
              .with(DUCKDB, () -> food.alone(() -> food.byHand(DuckDbFoodJob.class, input)))
              .with(OURS, () -> food.alone(() -> food.ours(input)))
              .measure(sizes.isEmpty() ? 1 : 0, bench.rounds()));
    }
    Comparison small = sizes.get(0);
    Comparison large = sizes.get(1);
    double furtherGigabytes = 9 * bench.bytes() / 1e9;
    Comparison further = new Comparison("Each further GB");
    for (String variant : List.of(DUCKDB, OURS)) {
      double base = small.median(variant, "seconds");
      for (double seconds : large.samples(variant, "seconds")) {
        further.add(variant, Trial.of("seconds", (seconds - base) / furtherGigabytes));
      }
    }
    return List.of(small, large, further);
  }

  /**
   * Deletes the lake afterwards, so that its pages neither crowd the input out of memory nor are
   * written during the next turn.
   */
  private Trial alone(Comparison.Variant variant) throws IOException {
    Trial trial = variant.run();
    bench.fresh("lake");
    bench.fresh(DuckDbFoodJob.class.getSimpleName());
    return trial;
  }

  private Trial ours(Path input) throws IOException {
    return processes.runFood(input, bench.fresh("lake"), "published");
  }

  private Trial byHand(Class<?> job, Path input) throws IOException {
    return processes.time(
        processes.java(job, Disk.list(input).get(0), bench.fresh(job.getSimpleName())));
  }
}
