package dev.lakehouse.app.internal.measure;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.AdviceResult;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.app.result.Spread;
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
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOFunction;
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
  private final ProgressListener observer;

  /** The table's files in one layout, and the median time that it takes to write them. */
  private record Variant(TableLayout layout, TableFiles files, double writeSeconds) {}

  /** Without {@code sql} it takes the queries of the pipeline's objectives. */
  public Advisor(
      PipelineSpec pipeline,
      String table,
      List<String> sql,
      Supplier<SparkSession> sessions,
      ProgressListener observer) {
    LakeView lake = LakeView.latest(pipeline);
    name = lake.resolveTable(table);
    storage = lake.storage(name);
    queries = queries(pipeline, lake, name, sql);
    spark = LakeQuery.session(sessions.get());
    this.table = lake.files(name);
    this.observer = observer;
  }

  /** Leaves nothing in {@code scratch}. */
  public AdviceResult advise(Path scratch) {
    try {
      Path folder =
          Files.createTempDirectory(Files.createDirectories(scratch), "lakehouse-advise-");
      // For Ctrl-C.
      SparkProcess.deleteOnExit(folder);
      try {
        return measure(folder);
      } finally {
        Folders.delete(folder);
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write to %s: %s. Choose another folder with --scratch."
              .formatted(scratch, Words.cause(e)),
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
            "The query %s does not read %s. Name the table in it, without a database."
                .formatted(Words.quote(sql), Words.quote(table)));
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

  private AdviceResult measure(Path scratch) throws IOException {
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
    return new AdviceResult(read(variants));
  }

  private List<Variant> write(List<TableLayout> layouts, Path scratch) throws IOException {
    IOFunction<Integer, Variant> write =
        i -> {
          Path folder = scratch.resolve(Integer.toString(i));
          Folders.delete(folder);
          Stopwatch time = Stopwatch.createStarted();
          TableFiles files = Rewrite.of(spark, table, storage.with(layouts.get(i)), folder).files();
          return new Variant(layouts.get(i), files, time.elapsed().toNanos() / 1e9);
        };
    List<Variant> variants = new ArrayList<>();
    try (Activity unused = observer.begin("Writing " + Words.count(layouts.size(), "layout"), 0)) {
      // One write warms up for all.
      write.apply(layouts.size() - 1);
      int rounds = table.bytes() < LARGE ? WRITE_ROUNDS : 1;
      for (List<Variant> turns : inTurns(layouts.size(), rounds, write)) {
        double median = Spread.of(Lists.transform(turns, Variant::writeSeconds)).median();
        Variant last = turns.get(rounds - 1);
        variants.add(new Variant(last.layout(), last.files(), median));
      }
    }
    return variants;
  }

  private List<AdviceResult.Measured> read(List<Variant> variants) throws IOException {
    List<List<Supplier<Dataset<Row>>>> bound = new ArrayList<>();
    for (Variant variant : variants) {
      bound.add(
          queries.stream().map(query -> query.bind(spark, Map.of(name, variant.files()))).toList());
    }
    IOFunction<Integer, Cost> readAll = i -> Cost.of(spark, bound.get(i));
    List<AdviceResult.Measured> measured = new ArrayList<>();
    try (Activity unused = observer.begin("Reading each " + READ_ROUNDS + " times", 0)) {
      for (List<Cost> costs : inTurns(variants.size(), WARM_UP_ROUNDS + READ_ROUNDS, readAll)) {
        Variant variant = variants.get(measured.size());
        measured.add(
            new AdviceResult.Measured(
                variant.layout().yaml(),
                variant.files().files().size(),
                variant.files().bytes(),
                variant.writeSeconds(),
                costs.stream().skip(WARM_UP_ROUNDS).map(Cost::seconds).toList(),
                costs.get(WARM_UP_ROUNDS).files(),
                costs.get(WARM_UP_ROUNDS).bytes()));
      }
    }
    return measured;
  }

  /**
   * Returns each variant's results. Each round starts with another variant, so that neither a busy
   * moment nor the compiler favours one.
   */
  private static <R> List<List<R>> inTurns(int variants, int rounds, IOFunction<Integer, R> trial)
      throws IOException {
    List<List<R>> results = Stream.<List<R>>generate(ArrayList::new).limit(variants).toList();
    for (int round = 0; round < rounds; round++) {
      for (int turn = round; turn < round + variants; turn++) {
        results.get(turn % variants).add(trial.apply(turn % variants));
      }
    }
    return results;
  }
}
