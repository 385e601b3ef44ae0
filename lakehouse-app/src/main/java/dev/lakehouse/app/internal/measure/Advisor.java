package dev.lakehouse.app.internal.measure;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Writes a table in several layouts, outside the lake, and measures queries on each. */
public final class Advisor {
  private static final int WARM_UP_ROUNDS = 3;
  private static final int READ_ROUNDS = 11;
  private static final int WRITE_ROUNDS = 3;

  /** A larger table takes so long to write that once is steady enough. */
  private static final long LARGE = 200_000_000;

  private final SparkSession spark;
  private final String name;
  private final Storage storage;
  private final TableFiles table;
  private final List<LakeQuery> queries;
  private final RunObserver observer;

  /** The table's files in one layout, and the median time that it takes to write them. */
  private record Variant(TableLayout layout, TableFiles files, double writeSeconds) {}

  private Advisor(
      SparkSession spark,
      String name,
      Storage storage,
      TableFiles table,
      List<LakeQuery> queries,
      RunObserver observer) {
    this.spark = spark;
    this.name = name;
    this.storage = storage;
    this.table = table;
    this.queries = queries;
    this.observer = observer;
  }

  /**
   * Without {@code sql} it takes the queries of the pipeline's objectives. It leaves nothing in
   * {@code scratch}.
   */
  public static Advice advise(
      PipelineSpec pipeline,
      String table,
      List<String> sql,
      Path scratch,
      Supplier<SparkSession> sessions,
      RunObserver observer) {
    LakeView lake = LakeView.latest(pipeline);
    String name = lake.resolveTable(table);
    Storage storage = lake.storage(name);
    List<LakeQuery> queries = queries(pipeline, lake, name, sql);
    Advisor advisor =
        new Advisor(
            LakeQuery.session(sessions.get()), name, storage, lake.files(name), queries, observer);
    try {
      Path folder =
          Files.createTempDirectory(Files.createDirectories(scratch), "lakehouse-advise-");
      // For Ctrl-C.
      SparkProcess.deleteOnExit(folder);
      try {
        return advisor.measure(folder);
      } finally {
        Folders.delete(folder);
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write to "
              + scratch
              + ": "
              + Words.cause(e)
              + ". Choose another folder with --scratch.",
          e);
    } catch (Exception e) {
      throw Failures.explain("Cannot measure table " + Words.quote(name), e);
    }
  }

  private static List<LakeQuery> queries(
      PipelineSpec pipeline, LakeView lake, String table, List<String> given) {
    List<String> objectives = new ArrayList<>();
    for (Objective objective : pipeline.objectives()) {
      if (objective instanceof Objective.Latency latency && latency.inputs().contains(table)) {
        objectives.add(latency.query());
      }
    }
    List<LakeQuery> queries = new ArrayList<>();
    for (String sql : given.isEmpty() ? objectives : given) {
      LakeQuery query = new LakeQuery(lake, sql);
      queries.add(query);
      if (!query.names(table)) {
        throw LakehouseException.invalid(
            "The query "
                + Words.quote(sql)
                + " does not read "
                + Words.quote(table)
                + ". Name the table in it, without a database.");
      }
    }
    if (queries.isEmpty()) {
      throw LakehouseException.invalid(
          "A layout is only good for some queries, and no objective reads "
              + Words.quote(table)
              + ". Give yours with --query SQL.");
    }
    return queries;
  }

  private Advice measure(Path scratch) throws IOException {
    List<Dataset<Row>> planned = queries.stream().map(query -> query.in(spark)).toList();
    List<Variant> written = write(Candidates.of(spark, table, storage.layout(), planned), scratch);
    // The table as it is comes first. Its layout written anew is a candidate too, if optimize would
    // change it.
    Variant anew = written.get(0);
    List<Variant> variants = new ArrayList<>();
    variants.add(new Variant(anew.layout(), table, anew.writeSeconds()));
    if (!Rewrite.untidy(table, storage.layout()).isEmpty()
        && anew.files().files().size() < table.files().size()) {
      variants.add(anew);
    }
    variants.addAll(written.subList(1, written.size()));
    return new Advice(read(variants));
  }

  private List<Variant> write(List<TableLayout> layouts, Path scratch) throws IOException {
    Map<TableLayout, TableFiles> written = new HashMap<>();
    Turns.Trial<TableLayout, Double> write =
        layout -> {
          Path folder = scratch.resolve(Integer.toString(layouts.indexOf(layout)));
          Folders.delete(folder);
          Cost.Work work =
              () ->
                  written.put(
                      layout, Rewrite.of(spark, table, storage.with(layout), folder).files());
          return Cost.of(spark, work).seconds();
        };
    Map<TableLayout, List<Double>> seconds;
    try (RunObserver.Activity unused =
        observer.begin("Writing " + Words.count(layouts.size(), "layout"), 0)) {
      // One write warms up for all.
      write.run(layouts.get(layouts.size() - 1));
      seconds = Turns.take(layouts, 0, table.bytes() < LARGE ? WRITE_ROUNDS : 1, write);
    }
    List<Variant> variants = new ArrayList<>();
    for (TableLayout layout : layouts) {
      double median = Spread.of(requireNonNull(seconds.get(layout))).median();
      variants.add(new Variant(layout, requireNonNull(written.get(layout)), median));
    }
    return variants;
  }

  private List<Advice.Measured> read(List<Variant> variants) throws IOException {
    List<List<Supplier<Dataset<Row>>>> bound = new ArrayList<>();
    for (Variant variant : variants) {
      bound.add(
          queries.stream().map(query -> query.bind(spark, Map.of(name, variant.files()))).toList());
    }
    List<Integer> positions = IntStream.range(0, variants.size()).boxed().toList();
    Map<Integer, List<Cost>> reads;
    try (RunObserver.Activity unused =
        observer.begin("Reading each " + READ_ROUNDS + " times", 0)) {
      reads = Turns.take(positions, WARM_UP_ROUNDS, READ_ROUNDS, i -> readAll(bound.get(i)));
    }
    List<Advice.Measured> measured = new ArrayList<>();
    for (int i : positions) {
      Variant variant = variants.get(i);
      List<Cost> costs = requireNonNull(reads.get(i));
      measured.add(
          new Advice.Measured(
              variant.layout(),
              variant.files().files().size(),
              variant.files().bytes(),
              variant.writeSeconds(),
              costs.stream().map(Cost::seconds).toList(),
              costs.get(0).files(),
              costs.get(0).bytes()));
    }
    return measured;
  }

  private Cost readAll(List<Supplier<Dataset<Row>>> all) throws IOException {
    Cost total = Cost.NONE;
    for (Supplier<Dataset<Row>> query : all) {
      total = total.plus(Cost.ofQuery(spark, query));
    }
    return total;
  }
}
