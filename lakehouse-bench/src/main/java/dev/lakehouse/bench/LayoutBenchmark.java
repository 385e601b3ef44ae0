package dev.lakehouse.bench;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.base.Stopwatch;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.RunOptions;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** What the food pipeline's layouts cost to write and save on reading, in a warm JVM. */
final class LayoutBenchmark {
  private static final ImmutableMap<String, String> FILTERS =
      ImmutableMap.of(
          "nutrition_by_country_year",
          "country = 'France' and year >= 2018",
          "nutrition_by_nutriscore",
          "nutriscore = 'a'",
          "nutrition_by_year",
          "year >= 2018");
  private static final String ONE_WEEK = "created between date'2019-03-04' and date'2019-03-10'";

  private static final String USED_COLUMNS =
      "(select countries, year, nutriscore, fat_100g, sugars_100g, salt_100g from products)";

  /** One way to write a table. It is built as a gold table, named {@code table}. */
  private record Variant(String name, String table, String sql, String layout) {
    String yaml() {
      String arranged = layout.isEmpty() ? "" : ", layout: " + layout;
      return "  " + table + ": { sql: " + new TextNode(sql) + arranged + " }\n";
    }
  }

  private final Bench bench;
  private final SparkSession spark;
  private final Path project;

  private LayoutBenchmark(Bench bench) throws IOException {
    this.bench = bench;
    project = bench.built("food");
    spark = bench.tunedSpark();
  }

  static List<Comparison> run(Bench bench) throws IOException {
    LayoutBenchmark benchmark = new LayoutBenchmark(bench);
    ListMultimap<String, Variant> variants = benchmark.variants();
    String food = bench.pipeline("food");
    String gold = variants.values().stream().map(Variant::yaml).collect(joining());
    String yaml = food.substring(0, food.indexOf("\ngold:")) + "\ngold:\n" + gold;
    Lakehouse lakehouse =
        Lakehouse.load(bench.project("layouts", yaml, bench.input("food", bench.bytes())));
    lakehouse.run(benchmark.spark);
    List<Comparison> results = new ArrayList<>();
    for (String table : variants.keySet()) {
      results.addAll(benchmark.compare(lakehouse, table, variants.get(table)));
    }
    results.add(benchmark.lookup());
    results.add(benchmark.sizes());
    return results;
  }

  /** The variants of each table of the food pipeline. */
  private ListMultimap<String, Variant> variants() throws IOException {
    ListMultimap<String, Variant> variants = LinkedListMultimap.create();

    for (String table : FILTERS.keySet()) {
      TableDescription given = bench.foodTable(table);
      String sql = given.sql().orElseThrow();
      String projected = sql.replace("from products", "from " + USED_COLUMNS);
      variants.put(table, new Variant("naive", "naive_" + table, sql, ""));
      variants.put(
          table,
          new Variant("projected early, " + given.layout(), table, projected, given.layout()));
    }
    for (String layout :
        List.of("", "{ sort_by: [created] }", "{ cluster_by: [created, sugars_100g] }")) {
      String name = layout.isEmpty() ? "unsorted" : layout;
      String table = "products_" + variants.size();
      variants.put("products", new Variant(name, table, "select * from products", layout));
    }
    return variants;
  }

  private List<Comparison> compare(Lakehouse lakehouse, String table, List<Variant> variants)
      throws IOException {
    String filter = requireNonNull(FILTERS.getOrDefault(table, ONE_WEEK));
    Comparison writes = new Comparison("Writing " + table);
    variants.forEach(
        variant -> writes.with(variant.name(), () -> write(lakehouse, variant.table())));
    writes.measure(bench.warmUps(), bench.rounds());
    Comparison reads = new Comparison("Reading " + table + " where " + filter);
    Dataset<Row> first = lakehouse.table(spark, variants.get(0).table()).where(filter);
    for (Variant variant : variants) {
      Dataset<Row> rows = lakehouse.table(spark, variant.table());
      Bench.requireEqual(table, first, rows.where(filter));
      reads.with(variant.name(), () -> Jobs.read(spark, () -> rows.where(filter)));
    }
    return List.of(writes, reads.measure(5 * bench.warmUps(), 5 * bench.rounds()));
  }

  /** The time is that of the table's build, without the rest of the run. */
  private Trial write(Lakehouse lakehouse, String table) {
    Supplier<RecordedRun.TableState> built =
        () -> lakehouse.runs().findFirst().orElseThrow().table(table).orElseThrow();
    return Jobs.count(
            spark,
            () -> {
              lakehouse.run(spark, RunOptions.defaults().refresh(table));
              return Trial.of("seconds", built.get().took().toMillis() / 1000.0);
            })
        .and("files", built.get().files())
        .and("bytes", built.get().bytes());
  }

  /** Each turn finds the table's latest version anew, as a service would. */
  private Comparison lookup() throws IOException {
    String table = "nutrition_by_country_year";
    String filter = requireNonNull(FILTERS.get(table));
    Lakehouse lakehouse = Lakehouse.load(project);
    String folder = project.resolve("lake/gold").resolve(table).toString();
    Supplier<List<?>> ours = () -> lakehouse.table(spark, table).where(filter).collectAsList();
    Supplier<List<?>> delta =
        () -> spark.read().format("delta").load(folder).where(filter).collectAsList();
    Supplier<List<?>> lookup =
        () -> lakehouse.lookup(table).where("country", "France").between("year", 2018, null).rows();
    return new Comparison("A filtered gold read from Java")
        .with("tuned Spark, through Lakehouse.table", () -> timed(ours))
        .with("tuned Spark, through Delta's reader", () -> timed(delta))
        .with("Lakehouse.lookup", () -> timed(lookup))
        .measure(10 * bench.warmUps(), 5 * bench.rounds());
  }

  private static Trial timed(Supplier<List<?>> read) {
    Stopwatch time = Stopwatch.createStarted();
    int rows = read.get().size();
    return Trial.of("ms", time.elapsed().toNanos() / 1e6).and("rows", rows);
  }

  private Comparison sizes() throws IOException {
    return new Comparison("The food lake on disk")
        .add("raw input", Trial.of("bytes", Bench.sizeOf(project.resolve("data"))))
        .add("gold", Trial.of("bytes", Bench.sizeOf(project.resolve("lake/gold"))))
        .add("silver", Trial.of("bytes", Bench.sizeOf(project.resolve("lake/silver"))))
        .add("whole lake", Trial.of("bytes", Bench.sizeOf(project.resolve("lake"))));
  }
}
