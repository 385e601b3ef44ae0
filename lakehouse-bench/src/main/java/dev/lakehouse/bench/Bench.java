package dev.lakehouse.bench;

import static java.util.Objects.requireNonNull;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.base.Verify;
import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.TableDescription;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * What the comparisons share.
 *
 * @param bytes the size of the input
 * @param against the checkout of another release, which then takes turns with this one
 */
record Bench(Path checkout, Path scratch, long bytes, int rounds, Optional<Path> against) {
  /** Below this the figures mean little, and the comparisons take short cuts. */
  boolean isFullSize() {
    return bytes >= 200_000_000;
  }

  /** Spark and Delta with the settings that they come with, but for the UI and the time zone. */
  static SparkSession stockSpark(Path warehouse) {
    return SparkSession.builder()
        .master("local[*]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.log.level", "ERROR")
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.sql.warehouse.dir", warehouse.toString())
        .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
        .config(
            "spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
        .getOrCreate();
  }

  /** A session of its own on the one Spark of this JVM. */
  SparkSession spark() {
    return stockSpark(scratch.resolve("warehouse")).newSession();
  }

  /** A session with the settings that suit one machine. */
  SparkSession tunedSpark() {
    SparkSession spark = spark();
    spark.conf().set("spark.sql.shuffle.partitions", spark.sparkContext().defaultParallelism());
    spark.conf().set("spark.databricks.delta.snapshotPartitions", 1);
    spark.conf().set("spark.sql.artifact.isolation.enabled", false);
    return spark;
  }

  /** The rounds before those that count. */
  int warmUps() {
    return isFullSize() ? 3 : 1;
  }

  /** A folder with the example's pipeline, which has run on the input. It is made once. */
  Path built(String example) throws IOException {
    if (!Files.exists(scratch.resolve(example))) {
      Lakehouse.load(project(example, pipeline(example), input(example, bytes))).run(spark());
    }
    return scratch.resolve(example);
  }

  /** A table of the food pipeline, which has run on the input. */
  TableDescription foodTable(String name) throws IOException {
    return requireNonNull(Lakehouse.load(built("food")).describe().tables().get(name));
  }

  /** A folder with the example's synthetic input. It is made once. */
  Path input(String example, long size) throws IOException {
    Path folder = scratch.resolve(example + "-" + size);
    if (!Files.exists(folder)) {
      Lakehouse.generate(example, folder, GenerateOptions.ofSize(size));
    }
    return folder;
  }

  /** A path at which there is nothing. */
  Path fresh(String name) throws IOException {
    Disk.delete(scratch.resolve(name));
    return scratch.resolve(name);
  }

  String pipeline(String example) throws IOException {
    return Files.readString(
        checkout.resolve("sample-data").resolve(example).resolve("pipeline.yaml"));
  }

  /** A new folder with this pipeline file, whose {@code data} is the given input. */
  Path project(String name, String yaml, Path input) throws IOException {
    Path folder = Files.createDirectories(fresh(name));
    Files.writeString(folder.resolve("pipeline.yaml"), yaml);
    Files.createSymbolicLink(folder.resolve("data"), input);
    return folder;
  }

  /**
   * Throws unless the tables have the same rows, and some. Numbers may differ by 1e-9, as sums
   * depend on their order.
   */
  static void requireEqual(String what, Dataset<Row> left, Dataset<Row> right) {
    List<List<Object>> expected = sorted(left);
    List<List<Object>> actual = sorted(right);
    Verify.verify(
        !expected.isEmpty() && expected.size() == actual.size(),
        "%s: %s rows against %s",
        what,
        expected.size(),
        actual.size());
    for (int row = 0; row < expected.size(); row++) {
      List<Object> wanted = expected.get(row);
      List<Object> found = actual.get(row);
      Verify.verify(
          IntStream.range(0, wanted.size())
              .allMatch(column -> isClose(wanted.get(column), found.get(column))),
          "%s: %s against %s",
          what,
          wanted,
          found);
    }
  }

  /**
   * One row that stands for a large table. It has text, because numbers are compared with a
   * tolerance.
   */
  static Dataset<Row> digest(Dataset<Row> table) {
    return table.selectExpr("count(*)", "string(sum(decimal(hash(*))))");
  }

  private static boolean isClose(@Nullable Object left, @Nullable Object right) {
    return (left instanceof Number a && right instanceof Number b)
        ? Math.abs(a.doubleValue() - b.doubleValue()) <= 1e-9 * Math.abs(a.doubleValue())
        : Objects.equals(left, right);
  }

  private static List<List<Object>> sorted(Dataset<Row> table) {
    return table
        .sort(Arrays.stream(table.columns()).map(table::col).toArray(Column[]::new))
        .collectAsList()
        .stream()
        .map(row -> asJava(row.toSeq()))
        .toList();
  }
}
