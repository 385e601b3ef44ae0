package dev.lakehouse.core.testing;

import static java.util.stream.Collectors.joining;

import dev.lakehouse.core.Rows;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The one SparkSession of a test JVM. Delta's own reader is on, to check what Kernel commits. */
public final class TestSpark {
  private static SparkSession session;

  private TestSpark() {}

  public static synchronized SparkSession session() {
    if (session == null) {
      session =
          SparkSession.builder()
              .master("local[2]")
              .config("spark.driver.bindAddress", "127.0.0.1")
              .config("spark.driver.host", "127.0.0.1")
              .config("spark.ui.enabled", "false")
              .config("spark.sql.shuffle.partitions", "2")
              .config("spark.sql.artifact.isolation.enabled", "false")
              .config("spark.sql.datetime.java8API.enabled", "true")
              .config(
                  "spark.sql.warehouse.dir",
                  Path.of("target", "warehouse").toAbsolutePath().toString())
              .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
              .config(
                  "spark.sql.catalog.spark_catalog",
                  "org.apache.spark.sql.delta.catalog.DeltaCatalog")
              .config("spark.databricks.delta.snapshotPartitions", "1")
              .getOrCreate();
    }
    return session;
  }

  /** Each row as its values joined by bars. */
  public static List<String> lines(Dataset<Row> rows) {
    return rows.collectAsList().stream().map(row -> row.mkString("|")).toList();
  }

  public static List<String> lines(Rows rows) throws IOException {
    try (rows) {
      List<String> lines = new ArrayList<>();
      for (List<Object> row = rows.next(); row != null; row = rows.next()) {
        lines.add(row.stream().map(String::valueOf).collect(joining("|")));
      }
      return lines;
    }
  }
}
