package dev.lakehouse.app;

import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.checking.Traps;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.PlanReport;
import dev.lakehouse.app.internal.running.Release;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.ValidateResult;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.internal.store.StoreSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline and its lake, with a method for each command. It is immutable, and threads may share
 * it.
 *
 * <p>A command works in a copy of the caller's {@code SparkSession}: that session's functions can
 * be used in the pipeline's SQL, its settings and views stay as they are, and it is never stopped.
 * A method that takes no session uses that of {@link #withSpark}, or else the active one, and only
 * if it has work for Spark. Problems that the user can mend are thrown as {@link
 * LakehouseException}.
 */
public final class Lakehouse {
  private record Definition(PipelineFile file, PipelineSpec pipeline) {}

  private static final RunListener SILENT = new RunListener() {};

  private final @Nullable Definition definition;
  private final Path lake;
  private final Supplier<SparkAccess> access;
  private final RunListener listener;

  private Lakehouse(
      @Nullable Definition definition,
      Path lake,
      Supplier<SparkAccess> access,
      RunListener listener) {
    this.definition = definition;
    this.lake = lake;
    this.access = access;
    this.listener = listener;
  }

  private Lakehouse(PipelineFile file, PipelineSpec pipeline) {
    this(new Definition(file, pipeline), pipeline.lake(), SparkAccess::ambient, SILENT);
  }

  /** Loads a YAML file, or the {@code pipeline.yaml} in a folder. */
  public static Lakehouse load(Path path) {
    SparkSupport.require();
    PipelineFile file = LoadOptions.defaults().load(UserPaths.require(path));
    return new Lakehouse(file, file.pipeline());
  }

  /** Loads a pipeline from a path, or from an {@code s3a://} or {@code abfss://} address. */
  public static Lakehouse load(String path) {
    SparkSupport.require();
    return load(UserPaths.require(path));
  }

  public static Lakehouse load(String path, LoadOptions options) {
    SparkSupport.require();
    PipelineFile file = options.load(LoadOptions.pathOf(path));
    return new Lakehouse(file, options.applyTo(file.pipeline()));
  }

  /** Opens a lake without its pipeline: to read its tables and its history, and to vacuum it. */
  public static Lakehouse open(Path lake) {
    SparkSupport.require();
    return new Lakehouse(null, UserPaths.require(lake).normalize(), SparkAccess::ambient, SILENT);
  }

  public static Lakehouse open(String lake) {
    SparkSupport.require();
    return open(UserPaths.require(lake));
  }

  /** This release's version. */
  public static String version() {
    return Release.VERSION;
  }

  /** The JSON Schema of a pipeline file. */
  public static String schema() {
    return PipelineFile.schema();
  }

  /** This pipeline on another lake. */
  public Lakehouse withLake(Path other) {
    return with(pipeline().withLake(UserPaths.require(other)));
  }

  public Lakehouse withLake(String other) {
    return withLake(UserPaths.require(other));
  }

  /** This pipeline with a lake and exports of its own, as {@code --env} gives them. */
  public Lakehouse withEnv(String name) {
    return with(pipeline().in(name));
  }

  /** This pipeline with a source read from another file, folder or glob. */
  public Lakehouse withInput(String source, String files) {
    return withInput(source, List.of(files));
  }

  public Lakehouse withInput(String source, List<String> files) {
    return with(pipeline().withInput(source, files.stream().map(UserPaths::pattern).toList()));
  }

  /** Works in this session, and keeps its catalog up to date with what is published. */
  public Lakehouse withSpark(SparkSession spark) {
    StoreSettings.use(spark, definition == null ? Stream.of(lake) : pipeline().places());
    return new Lakehouse(definition, lake, () -> SparkAccess.of(spark), listener);
  }

  /**
   * Starts Spark only when there is work for it, while files land. Nothing is entered in its
   * catalog.
   *
   * @param onCluster whether tasks will run in other processes, which then land the files too
   */
  public Lakehouse withSpark(Supplier<SparkSession> sessions, boolean onCluster) {
    return new Lakehouse(
        definition, lake, () -> new SparkAccess(sessions, onCluster, Optional.empty()), listener);
  }

  public Lakehouse withListener(RunListener other) {
    return new Lakehouse(definition, lake, access, other);
  }

  /** The lake's folder. */
  public Path lake() {
    return lake;
  }

  /** The names of the pipeline's bronze sources. */
  public List<String> sources() {
    return pipeline().sourceNames();
  }

  /** Whether the pipeline has values that must stay out of logs, where Spark may quote them. */
  public boolean hasSensitiveColumns() {
    return pipeline().hasSensitiveColumns();
  }

  /** Throws every mistake that shows without reading data. It starts no Spark. */
  public ValidateResult validate() {
    PipelineCheck.validate(definition().file());
    return new ValidateResult(
        pipeline().name(),
        sources(),
        pipeline().tables().stream().map(Table::name).toList(),
        Traps.of(pipeline()));
  }

  /** Brings the lake up to date. A blocked run returns normally, with its reasons. */
  public RunResult run(SparkSession spark) {
    return run(spark, RunOptions.defaults());
  }

  public RunResult run(SparkSession spark, RunOptions options) {
    return withSpark(spark).run(options);
  }

  public RunResult run(RunOptions options) {
    Refresh refresh = options.refreshOf(pipeline());
    RunResult result;
    try (Runner runner = call(options).runner()) {
      result = new RunResult(runner.catchUp(refresh));
    }
    return result.status() == RunResult.Status.BLOCKED ? result : registered(result);
  }

  /**
   * Publishes input as it arrives. It returns once {@code stop} has completed and the batch under
   * way is done.
   */
  public WatchResult watch(SparkSession spark, CompletionStage<?> stop) {
    return withSpark(spark).watch(RunOptions.defaults(), stop);
  }

  public WatchResult watch(RunOptions options, CompletionStage<?> stop) {
    return new Relay(listener).watch(call(options), options.refreshOf(pipeline()), stop);
  }

  /** Says what a run would do, and why. It writes nothing, and starts no Spark. */
  public PlanResult plan() {
    return plan(RunOptions.defaults());
  }

  public PlanResult plan(RunOptions options) {
    return PlanReport.of(call(options), options.refreshOf(pipeline()), /* checks= */ false);
  }

  /** Plans, and has Spark try the tables that could block the run, as {@code plan --check} does. */
  public PlanResult planAndCheck(RunOptions options) {
    return PlanReport.of(call(options), options.refreshOf(pipeline()), /* checks= */ true);
  }

  /**
   * Enters the last published tables in the session's catalog, under the pipeline's {@code
   * database}. A run does this itself. Without a {@code database} it does nothing.
   */
  public void register(SparkSession spark) {
    StoreSettings.use(spark, pipeline().places());
    if (pipeline().database().isPresent()) {
      LakeView.latest(pipeline()).register(spark);
    }
  }

  /** The last published run. Use it to read several tables while runs may go on. */
  public Snapshot snapshot() {
    return new Snapshot(this, LakeView.latest(pipeline()));
  }

  /** An earlier run, unless it has been vacuumed. */
  public Snapshot snapshot(long run) {
    return new Snapshot(this, LakeView.ofRun(pipeline(), run));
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

  SparkAccess spark() {
    return access.get();
  }

  Invocation call() {
    SparkAccess spark = spark();
    return new Invocation(
        definition().file(), pipeline(), spark.sessions(), spark.onCluster(), new Relay(listener));
  }

  Invocation call(RunOptions options) {
    return with(options.applyTo(pipeline())).call();
  }

  PipelineSpec pipeline() {
    return definition().pipeline();
  }

  /**
   * The catalog's entries name the versions of one run, so they follow each command that publishes.
   */
  private <T> T registered(T result) {
    if (pipeline().database().isPresent()) {
      spark().running().ifPresent(this::register);
    }
    return result;
  }

  private Lakehouse with(PipelineSpec pipeline) {
    return new Lakehouse(
        new Definition(definition().file(), pipeline), pipeline.lake(), access, listener);
  }

  private Optional<PipelineSpec> ifDefined() {
    return Optional.ofNullable(definition).map(Definition::pipeline);
  }

  private Definition definition() {
    if (definition == null) {
      throw LakehouseException.invalid(
          "This needs the pipeline, and the lake at "
              + lake
              + " was opened without it. Use Lakehouse.load or Lakehouse.of, with withLake, in place of Lakehouse.open.");
    }
    return definition;
  }
}
