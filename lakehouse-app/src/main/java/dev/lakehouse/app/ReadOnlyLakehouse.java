package dev.lakehouse.app;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.checking.PipelineLint;
import dev.lakehouse.app.internal.describing.DescribedLake;
import dev.lakehouse.app.internal.describing.History;
import dev.lakehouse.app.internal.describing.Peek;
import dev.lakehouse.app.internal.describing.Profiler;
import dev.lakehouse.app.internal.describing.ReportFile;
import dev.lakehouse.app.internal.generate.SyntheticFiles;
import dev.lakehouse.app.internal.init.Init;
import dev.lakehouse.app.internal.maintenance.Inspection;
import dev.lakehouse.app.internal.measure.Advisor;
import dev.lakehouse.app.internal.measure.Objectives;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.report.Report;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.PlanReport;
import dev.lakehouse.app.internal.running.Release;
import dev.lakehouse.app.result.AdviceResult;
import dev.lakehouse.app.result.GenerateResult;
import dev.lakehouse.app.result.InitResult;
import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.app.result.PeekResult;
import dev.lakehouse.app.result.ProfileResult;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.ReportResult;
import dev.lakehouse.app.result.ValidateResult;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** The methods of {@link Lakehouse} that change no table: those that read, describe and measure. */
public abstract sealed class ReadOnlyLakehouse permits Lakehouse {
  record Definition(PipelineFile file, PipelineSpec pipeline) {}

  /** Null for a lake that was opened without its pipeline. */
  final @Nullable Definition definition;

  final Path lake;
  final Supplier<SparkAccess> access;
  final RunListener listener;

  ReadOnlyLakehouse(
      @Nullable Definition definition,
      Path lake,
      Supplier<SparkAccess> access,
      RunListener listener) {
    this.definition = definition;
    this.lake = lake;
    this.access = access;
    this.listener = listener;
  }

  /** This release's version. */
  public static String version() {
    return Release.VERSION;
  }

  /** The JSON Schema of a pipeline file. */
  public static String schema() {
    return PipelineFile.schema();
  }

  /** Examines files, folders or globs with the reader that a run uses. It starts no Spark. */
  public static List<PeekResult> peek(String... files) {
    List<PeekResult> results = new ArrayList<>();
    peek(
        List.of(files),
        Map.of(),
        LoadOptions.defaults(),
        results::add,
        (file, reason) -> {
          throw LakehouseException.failed(reason);
        });
    return results;
  }

  /**
   * Peeks with a source's keys, and reaches stores as {@code options} say. Gives each result as it
   * comes, or the file and why it is unreadable.
   */
  public static void peek(
      List<String> files,
      Map<String, String> keys,
      LoadOptions options,
      Consumer<PeekResult> results,
      BiConsumer<String, String> failures) {
    Peek.each(files, keys, options.stores(), results, failures);
  }

  /** Writes a working pipeline for these files to {@code output}, a new file or a folder. */
  public static InitResult init(Path output, String... files) {
    return init(output.toString(), List.of(files), Map.of(), LoadOptions.defaults(), warning -> {});
  }

  /**
   * Drafts with a source's keys, reaches stores as {@code options} say, and gives each warning as
   * it comes.
   */
  public static InitResult init(
      String output,
      List<String> files,
      Map<String, String> keys,
      LoadOptions options,
      Consumer<String> warnings) {
    return new Init(output, warnings).fromFiles(files, keys, options.stores());
  }

  /** Drafts from a JDBC URL. The file names a variable of {@code environment} that holds it. */
  public static InitResult initFromDatabase(
      String output, String url, Map<String, String> environment) {
    return new Init(output, warning -> {}).fromDatabase(url, environment);
  }

  /** Writes synthetic input for an example, such as "food", into a folder. */
  public static GenerateResult generate(String example, Path folder, GenerateOptions options) {
    return generate(example, folder.toString(), options, new RunListener() {}, file -> {});
  }

  /** Tells {@code listener} of the progress, and gives each file as it is done. */
  public static GenerateResult generate(
      String example,
      String folder,
      GenerateOptions options,
      RunListener listener,
      Consumer<Path> written) {
    Path path = UserPaths.requireOnDisk(folder);
    try (ProgressListener.Activity activity =
        listener.begin("Generating " + example, options.bytes())) {
      return new GenerateResult(
          new SyntheticFiles(
                  path,
                  options.bytes(),
                  options.seed(),
                  options.files(),
                  options.every(),
                  activity::advance,
                  written)
              .generate(example));
    }
  }

  public abstract Lakehouse withSpark(SparkSession spark);

  /** The lake's folder. */
  public Path lake() {
    return lake;
  }

  /**
   * Throws every mistake that shows without reading data. It starts no Spark, and so checks the
   * columns of transforms only if a session is running.
   */
  public ValidateResult validate() {
    PipelineCheck.validate(definition().file());
    if (pipeline().tables().stream().anyMatch(table -> table.transform().isPresent())) {
      spark().running().ifPresent(this::checkTransforms);
    }
    return new ValidateResult(
        pipeline().name(),
        sources(),
        pipeline().tables().stream().map(Table::name).toList(),
        PipelineLint.of(pipeline()));
  }

  /** The names of the pipeline's bronze sources. */
  public List<String> sources() {
    return pipeline().sourceNames();
  }

  /** Whether the pipeline has values that must stay out of logs, where Spark may quote them. */
  public boolean hasSensitiveColumns() {
    return pipeline().hasSensitiveColumns();
  }

  /** Checks the lake's files against each other, by their names and sizes. */
  public VerifyResult verify() {
    return new Inspection(pipeline(), /* deep= */ false).run();
  }

  /** Also reads every file through. The result says what {@link Lakehouse#repair} would do. */
  public VerifyResult verifyDeep() {
    return new Inspection(pipeline(), /* deep= */ true).run();
  }

  /** The last published run. Use it to read several tables while runs may go on. */
  public Snapshot snapshot() {
    return new Snapshot(this, LakeView.latest(lake(), ifDefined()));
  }

  /** An earlier run, unless it has been vacuumed. */
  public Snapshot snapshot(long run) {
    return new Snapshot(this, LakeView.ofRun(lake(), ifDefined(), run));
  }

  /** A table, a quarantine or a bronze source, as of the last published run. */
  public Dataset<Row> table(SparkSession spark, String name) {
    return withSpark(spark).snapshot().table(spark, name);
  }

  /**
   * Reads a table without Spark, as {@code show} does. The lookup stays with the last published
   * run.
   */
  public Lookup lookup(String name) {
    return snapshot().lookup(name);
  }

  /** Read-only SQL over the tables and sources of the last published run. */
  public Dataset<Row> query(SparkSession spark, String sql) {
    return withSpark(spark).snapshot().query(spark, sql);
  }

  /**
   * The lake's runs, newest first. Their problems and warnings are those that {@code history}
   * prints.
   */
  public List<RecordedRun> history() {
    return runs().toList();
  }

  /** The runs of {@link #history}, each read only when the stream comes to it. */
  public Stream<RecordedRun> runs() {
    return History.newestFirst(lake());
  }

  /** The pipeline's tables, how they are made and what they hold. */
  public LakeDescription describe() {
    return new DescribedLake(call()).describe();
  }

  /** Writes one HTML page about the last run and the tables, as {@code report.html} in the lake. */
  public ReportResult report() {
    return report(null, Report::anyPipeline);
  }

  public ReportResult report(Path file) {
    return report(file.toString(), Report::anyPipeline);
  }

  /** {@code commands} words the command lines that the page suggests, from name and arguments. */
  public ReportResult report(
      @Nullable String file, BiFunction<String, List<String>, String> commands) {
    Supplier<List<String>> problems = () -> PlanReport.problemsOfFiles(call());
    return ReportFile.write(
        pipeline(),
        file,
        () -> new Report(describe(), runs(), problems, this::objectives, commands).html(version()));
  }

  /** Gives exact figures on the values in these columns of a table, or in all. */
  public ProfileResult profile(String table, String... columns) {
    return profile(table, List.of(columns), null);
  }

  /** Profiles the rows of each value of the column {@code by} separately. */
  public ProfileResult profile(String table, List<String> columns, @Nullable String by) {
    return Profiler.of(
        LakeView.latest(lake(), ifDefined()), table, columns, by, spark().sessions());
  }

  /** Measures queries, or else those of the objectives, on several layouts of a table. */
  public AdviceResult advise(String table, String... queries) {
    return advise(table, List.of(queries), System.getProperty("java.io.tmpdir"));
  }

  /** {@code scratch} is a folder with room for about eight copies of the table. */
  public AdviceResult advise(String table, List<String> queries, String scratch) {
    Path folder = UserPaths.requireOnDisk(scratch);
    return new Advisor(pipeline(), table, queries, spark().sessions(), call().observer())
        .advise(folder);
  }

  /** Measures the pipeline's objectives, if it has any. */
  public List<ObjectiveResult> objectives() {
    return Objectives.of(pipeline(), () -> spark().sessions().get());
  }

  /** A run leaves a broken transform to fail in its own step, so the usual check passes over it. */
  private void checkTransforms(SparkSession spark) {
    SqlAnalyzer analyzer = PipelineCheck.analyzer(pipeline(), () -> spark);
    Map<String, StructType> schemas = new HashMap<>();
    PipelineCheck.check(definition().file(), pipeline(), analyzer, Map.of())
        .values()
        .forEach(builder -> schemas.putAll(builder.schemas()));
    ConfigLocation top = definition().file().inspect();
    for (Table table : pipeline().tables()) {
      if (table.transform().isPresent() && schemas.keySet().containsAll(table.inputs())) {
        try {
          analyzer.schemaOf(table.parsed(), Maps.filterKeys(schemas, table.inputs()::contains));
        } catch (SqlProblem problem) {
          top.at("gold", table.name(), "transform")
              .report("the transform is wrong: " + problem.getMessage());
        }
      }
    }
    top.throwIfAnyMistake();
  }

  SparkAccess spark() {
    return access.get();
  }

  Invocation call() {
    SparkAccess spark = spark();
    return new Invocation(
        definition().file(), pipeline(), spark.sessions(), spark.onCluster(), listener);
  }

  PipelineSpec pipeline() {
    return definition().pipeline();
  }

  private Optional<PipelineSpec> ifDefined() {
    return Optional.ofNullable(definition).map(Definition::pipeline);
  }

  Definition definition() {
    if (definition == null) {
      throw LakehouseException.invalid(
          "This needs the pipeline, and the lake at "
              + lake
              + " was opened without it. Use Lakehouse.load or Lakehouse.of, and withLake, in place of Lakehouse.open.");
    }
    return definition;
  }
}
