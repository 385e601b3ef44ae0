package dev.lakehouse.bench;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.Spread;
import dev.lakehouse.core.WindowAccount;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.streaming.DataStreamReader;
import org.apache.spark.sql.streaming.StateOperatorProgress;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.StreamingQueryException;
import org.apache.spark.sql.streaming.StreamingQueryProgress;
import org.apache.spark.sql.streaming.Trigger;

/**
 * The flights pipeline against streams written by hand, with one file in each trigger, in a warm
 * JVM.
 */
final class StreamingBenchmark {
  private static final String SCHEMA =
      "time long, icao24 string, lat double, lon double, velocity double, heading double, vertrate double, callsign string, "
          + "onground boolean, alert boolean, spi boolean, squawk string, baroaltitude double, geoaltitude double, lastposupdate double, lastcontact double";

  /** A file of this size has more than 200,000 rows. */
  private static final long FULL_FILE = 27_000_000;

  private final Bench bench;
  private final Path input;
  private final int files;

  private StreamingBenchmark(Bench bench, int files, long bytesEach) throws IOException {
    this.bench = bench;
    this.files = files;
    input = bench.fresh("states");
    Lakehouse.generate(
        "flights", input, GenerateOptions.ofSize(files * bytesEach).withFiles(files));
  }

  static List<Comparison> run(Bench bench) throws IOException {
    if (!bench.isFullSize()) {
      return List.of(new StreamingBenchmark(bench, 2, 1_000_000).variants().measure(0, 1));
    }
    new StreamingBenchmark(bench, 4, FULL_FILE).variants().measure(1, 0);
    return List.of(
        new StreamingBenchmark(bench, 10, FULL_FILE).variants().measure(0, bench.rounds()));
  }

  private Comparison variants() {
    return new Comparison("Streaming: " + files + " files of flights, one in each trigger")
        .with("by hand, 200 partitions, 10-minute watermark", () -> byHand(200, "10 minutes"))
        .with("by hand, 5 partitions, 5-minute watermark", () -> byHand(5, "5 minutes"))
        .with("lakehouse", this::ours);
  }

  /**
   * The hand-written stream keeps no bronze, silver or late rows, and writes only closed windows,
   * to plain Parquet.
   */
  private Trial byHand(int partitions, String watermark) throws IOException {
    SparkSession spark = bench.spark();
    spark.conf().set("spark.sql.shuffle.partitions", partitions);
    Path folder = bench.scratch().resolve(unusedName());
    Stopwatch time = Stopwatch.createStarted();
    try {
      DataStreamReader reader = spark.readStream().schema(SCHEMA).option("header", true);
      Dataset<Row> states =
          reader
              .option("maxFilesPerTrigger", 1)
              .csv(input.toString())
              .withColumn("event_time", expr("timestamp_seconds(time)"));
      StreamingQuery query =
          windows(states.withWatermark("event_time", watermark))
              .writeStream()
              .option("checkpointLocation", folder.resolve("checkpoint").toString())
              .trigger(Trigger.AvailableNow())
              .start(folder.resolve("windows").toString());
      query.awaitTermination();
      List<StreamingQueryProgress> batches =
          Arrays.stream(query.recentProgress()).filter(batch -> batch.numInputRows() > 0).toList();
      // Spark ends with a batch without rows, which only emits windows. It is left out of the time.
      Duration busy = time.elapsed();
      for (StreamingQueryProgress batch : query.recentProgress()) {
        busy = batch.numInputRows() == 0 ? busy.minusMillis(batch.batchDuration()) : busy;
      }
      StateOperatorProgress state = batches.get(batches.size() - 1).stateOperators()[0];
      return trial(
          batches.stream().mapToLong(StreamingQueryProgress::numInputRows).sum(),
          busy,
          Lists.transform(batches, batch -> (double) batch.batchDuration()),
          state.numRowsTotal(),
          state.memoryUsedBytes());
    } catch (StreamingQueryException e) {
      throw new IOException(e);
    }
  }

  private Trial ours() throws IOException {
    SparkSession spark = bench.spark();
    String yaml = bench.pipeline("flights") + "streaming: { files_per_trigger: 1 }\n";
    Path project = bench.project(unusedName(), yaml, input);
    Stopwatch time = Stopwatch.createStarted();
    Lakehouse lakehouse = Lakehouse.load(project);
    lakehouse.run(spark);
    Duration elapsed = time.elapsed();
    Dataset<Row> late =
        lakehouse.table(spark, "aircraft_windows_late").drop("file", "line", "watermark");
    Bench.requireEqual(
        "Windows",
        lakehouse.table(spark, "aircraft_windows").drop("window_end", "closed"),
        windows(lakehouse.table(spark, "states").exceptAll(late))
            .withColumn("window", col("window.start")));
    List<RecordedRun> runs = lakehouse.history();
    WindowAccount.Batch last =
        requireNonNull(runs.get(0).table("aircraft_windows").orElseThrow().window()).batch();
    return trial(
        runs.stream().mapToLong(run -> requireNonNull(run.rows())).sum(),
        elapsed,
        Lists.transform(runs, run -> (double) run.took().toMillis()),
        last.stateRows(),
        last.stateBytes());
  }

  private static Dataset<Row> windows(Dataset<Row> states) {
    return states
        .groupBy(functions.window(col("event_time"), "10 minutes", "5 minutes"), col("icao24"))
        .agg(
            expr("count(*) as observations"),
            expr("avg(nanvl(velocity, null)) as avg_velocity"),
            expr("max(nanvl(baroaltitude, null)) as max_baroaltitude"));
  }

  /**
   * Spark goes on tidying a stopped stream's state in the background, so its folder cannot be
   * emptied for the next.
   */
  private static String unusedName() {
    return "stream-" + UUID.randomUUID();
  }

  private static Trial trial(
      long rows, Duration time, List<Double> batchMillis, long stateRows, long stateBytes) {
    return Trial.of("rows a second", rows * 1000.0 / time.toMillis())
        .and("batch ms", Spread.of(batchMillis).median())
        .and("state rows", stateRows)
        .and("state bytes", stateBytes)
        .and("rows", rows)
        .and("batches", batchMillis.size());
  }
}
