package dev.lakehouse.bench;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.measure.Cost;
import dev.lakehouse.app.internal.measure.Turns;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.gold.internal.SqlMart;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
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

  private final Bench bench;
  private final SparkSession spark;
  private final Path project;
  private final PipelineSpec pipeline;
  private final TableFiles products;

  private LayoutBenchmark(Bench bench) throws IOException {
    this.bench = bench;
    project = bench.built("food");
    spark = bench.tunedSpark();
    pipeline = PipelineCheck.load(project, Map.of()).pipeline();
    products = LakeView.latest(pipeline).files("products");
  }

  static List<Comparison> run(Bench bench) throws IOException {
    LayoutBenchmark benchmark = new LayoutBenchmark(bench);
    List<Comparison> results = new ArrayList<>();
    for (Table table : benchmark.pipeline.tables()) {
      if (table instanceof GoldTable gold) {
        results.addAll(benchmark.gold(gold));
      }
    }
    results.addAll(benchmark.silver());
    results.add(benchmark.lookup());
    results.add(benchmark.sizes());
    return results;
  }

  private List<Comparison> gold(GoldTable table) throws IOException {
    GoldTable naive =
        new GoldTable(
            table.name(),
            table.sql(),
            table.inputs(),
            Storage.plain(TableFormat.DELTA),
            table.expectations(),
            "");

    Map<String, Turns.Trial<Path, StagedTable>> writers = new LinkedHashMap<>();
    writers.put("naive", folder -> stage(naive, SparkTable.read(spark, products), folder));
    writers.put(
        "projected early, " + table.storage().layout().yaml(),
        folder -> stage(table, usedColumnsOfProducts(), folder));
    return compare(table.name(), requireNonNull(FILTERS.get(table.name())), writers);
  }

  private Dataset<Row> usedColumnsOfProducts() {
    return SparkTable.read(spark, products)
        .select("countries", "year", "nutriscore", "fat_100g", "sugars_100g", "salt_100g");
  }

  private StagedTable stage(GoldTable table, Dataset<Row> input, Path folder) throws IOException {
    return new SqlMart(table).stage(spark, Map.of("products", input), folder);
  }

  private List<Comparison> silver() throws IOException {
    List<String> none = List.of();
    Map<String, Turns.Trial<Path, StagedTable>> writers = new LinkedHashMap<>();
    for (TableLayout layout :
        List.of(
            TableLayout.NONE,
            TableLayout.NONE.withColumns(none, List.of("created"), none),
            TableLayout.NONE.withColumns(none, none, List.of("created", "sugars_100g")))) {
      writers.put(
          layout.yaml().isEmpty() ? "unsorted" : layout.yaml(),
          folder ->
              Rewrite.of(spark, products, Storage.plain(TableFormat.DELTA).with(layout), folder));
    }
    return compare("products", ONE_WEEK, writers);
  }

  private List<Comparison> compare(
      String table, String filter, Map<String, Turns.Trial<Path, StagedTable>> writers)
      throws IOException {
    Map<String, TableFiles> written = new LinkedHashMap<>();
    Comparison writes = new Comparison("Writing " + table);
    Comparison reads = new Comparison("Reading " + table + " where " + filter);
    Function<String, Dataset<Row>> read =
        name -> SparkTable.read(spark, requireNonNull(written.get(name))).where(filter);
    List<String> names = List.copyOf(writers.keySet());
    writers.forEach(
        (name, writer) -> {
          writes.with(
              name,
              () -> {
                Path folder = bench.fresh("layout-" + names.indexOf(name));
                Trial trial =
                    Trial.ofJob(
                        Cost.of(spark, () -> written.put(name, writer.run(folder).files())));
                TableFiles files = requireNonNull(written.get(name));
                return trial.and("files", files.files().size()).and("bytes", files.bytes());
              });
          reads.with(name, () -> Trial.ofRead(Cost.ofQuery(spark, () -> read.apply(name))));
        });
    writes.measure(bench.warmUps(), bench.rounds());
    names.stream()
        .skip(1)
        .forEach(name -> Bench.requireEqual(table, read.apply(names.get(0)), read.apply(name)));
    return List.of(writes, reads.measure(5 * bench.warmUps(), 5 * bench.rounds()));
  }

  /** Each turn finds the table's latest version anew, as a service would. */
  private Comparison lookup() throws IOException {
    String table = "nutrition_by_country_year";
    String filter = requireNonNull(FILTERS.get(table));
    Lakehouse lakehouse = Lakehouse.load(project);
    String folder = project.resolve("lake/gold").resolve(table).toString();
    return new Comparison("A filtered gold read from Java")
        .with(
            "tuned Spark, through Lakehouse.table",
            timed(() -> lakehouse.table(spark, table).where(filter).collectAsList()))
        .with(
            "tuned Spark, through Delta's reader",
            timed(() -> spark.read().format("delta").load(folder).where(filter).collectAsList()))
        .with(
            "Lakehouse.lookup",
            timed(
                () ->
                    lakehouse
                        .lookup(table)
                        .where("country", "France")
                        .between("year", 2018, null)
                        .rows()))
        .measure(10 * bench.warmUps(), 5 * bench.rounds());
  }

  private static Comparison.Variant timed(Supplier<List<?>> read) {
    return () -> {
      Stopwatch time = Stopwatch.createStarted();
      int rows = read.get().size();
      return Trial.of("ms", time.elapsed().toNanos() / 1e6).and("rows", rows);
    };
  }

  private Comparison sizes() throws IOException {
    Comparison sizes =
        new Comparison("The food lake on disk")
            .add(
                "raw input",
                Trial.of("bytes", (double) Folders.size(bench.input("food", bench.bytes()))));
    for (String part : List.of("gold", "silver", "")) {
      sizes.add(
          part.isEmpty() ? "whole lake" : part,
          Trial.of("bytes", (double) Folders.size(project.resolve("lake").resolve(part))));
    }
    return sizes;
  }
}
