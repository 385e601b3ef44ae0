package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.app.internal.migration.Revisions;
import dev.lakehouse.app.internal.planning.LakeState;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Planner;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.bronze.internal.BronzeReader;
import dev.lakehouse.bronze.internal.Landing;
import dev.lakehouse.bronze.internal.Ledger;
import dev.lakehouse.bronze.internal.SourceErasure;
import dev.lakehouse.bronze.internal.Suppression;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.SegmentReader;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Lands every source of a pipeline on a thread of its own, so that Spark can start meanwhile. */
public final class Ingestion implements AutoCloseable {
  private final ImmutableMap<String, Landing> landings;
  private final FutureTask<Boolean> staging;
  private final Thread thread;
  private final FileWorkers workers;
  private final Lake lake;
  private final Instant started;
  private final Path folder;
  private final SensitiveColumns sensitive;
  private final Map<String, TableFiles> listed = new HashMap<>();

  private Ingestion(
      ImmutableMap<String, Landing> landings,
      SensitiveColumns sensitive,
      Lake lake,
      FileWorkers workers,
      RunObserver observer) {
    this.sensitive = sensitive;
    this.landings = landings;
    this.workers = workers;
    this.lake = lake;
    started = lake.now();
    folder = lake.staging().resolve("_bronze");
    staging = new FutureTask<>(() -> stage(observer));
    thread = new Thread(staging, "lakehouse-landing");
  }

  /** Lists the input, and throws if it is missing. */
  static Ingestion list(
      PipelineSpec pipeline,
      Lake lake,
      Refresh refresh,
      FileWorkers workers,
      RunObserver observer) {
    Set<Path> ownFiles = ownFiles(pipeline);
    Suppression suppression = Identifiers.suppression(pipeline, lake);
    Optional<Predicate<BronzeFile>> resurveys =
        lake.runs().last(RunRecord.Status.PUBLISHED).flatMap(Revisions::misjudgedFiles);
    return new Ingestion(
        pipeline.sources().stream()
            .collect(
                toImmutableMap(
                    SourceSpec::name,
                    source ->
                        Landing.of(
                            source,
                            lake,
                            ownFiles,
                            new Landing.Intent(
                                pipeline.adopts(),
                                refresh.reread().contains(source.name()),
                                refresh.isFull() || !refresh.tables().isEmpty(),
                                resurveys),
                            suppression))),
        pipeline.sensitiveColumns(),
        lake,
        workers,
        observer);
  }

  /**
   * The sources as a run had them, to build its tables again. It takes in nothing, and must not be
   * committed.
   */
  public static Ingestion asOf(
      RunRecord run, PipelineSpec pipeline, Lake lake, FileWorkers workers) {
    return asOf(run, pipeline, lake, workers, Map.of());
  }

  /** The sources of a run, with the copies that some {@code erasures} have staged for them. */
  static Ingestion asOf(
      RunRecord run,
      PipelineSpec pipeline,
      Lake lake,
      FileWorkers workers,
      Map<String, SourceErasure> erasures) {
    return new Ingestion(
        pipeline.sources().stream()
            .collect(
                toImmutableMap(
                    SourceSpec::name,
                    source ->
                        erasures.containsKey(source.name())
                            ? erasures.get(source.name()).landingAsOf(run, source)
                            : Landing.asOf(run, source, lake))),
        pipeline.sensitiveColumns(),
        lake,
        workers,
        RunObserver.SILENT);
  }

  /** Equal for two listings of an input that has not changed. */
  static Map<String, Map<String, String>> stamps(PipelineSpec pipeline, Lake lake) {
    Set<Path> excluded = Sets.union(ownFiles(pipeline), Set.of(lake.root()));
    return pipeline.sources().stream()
        .collect(toImmutableMap(SourceSpec::name, source -> Landing.stamps(source, excluded)));
  }

  List<Arrival> arrivals() {
    return landings.values().stream()
        .flatMap(landing -> landing.arrivals().stream())
        .sorted(Arrival.ORDER)
        .toList();
  }

  void takeOnly(Predicate<Arrival> taken) {
    landings.values().forEach(landing -> landing.takeOnly(taken));
  }

  /** Whether tables will surely be rebuilt. Ask before {@link #begin}. */
  boolean bringsNewContentTo(List<Table> tables) {
    return tables.stream()
        .flatMap(table -> table.inputs().stream())
        .filter(landings::containsKey)
        .anyMatch(source -> landing(source).bringsNewContent());
  }

  void begin() {
    thread.start();
  }

  /** Returns once every file is staged. The methods below need that. */
  void await() throws IOException {
    Workers.await(staging);
  }

  /**
   * In place of {@link #begin} and {@link #await}: reads the new files where they lie. Only what
   * servers send, and files that have erased subjects, go to the staging folder.
   */
  void preview() throws IOException {
    for (Landing landing : landings.values()) {
      landing.preview(folder.resolve(landing.name()), workers.landing());
    }
  }

  List<String> warnings() {
    return landings.values().stream().flatMap(landing -> landing.warnings().stream()).toList();
  }

  List<String> problems() {
    return landings.values().stream().flatMap(landing -> landing.problems().stream()).toList();
  }

  List<String> sourcesThatLostFilesOf(RunRecord run) {
    return landings.values().stream()
        .filter(landing -> landing.hasLostFilesOf(run))
        .map(Landing::name)
        .toList();
  }

  List<String> differencesFrom(Ledger earlier, String source) {
    return landing(source).differencesFrom(earlier);
  }

  /**
   * Plans from the sources as they have landed, and the last published run's tables as they are.
   */
  Plan plan(PipelineSpec pipeline, Lake lake, Refresh refresh) throws IOException {
    LakeState state = state(lake.runs().last(RunRecord.Status.PUBLISHED));
    if (refresh.isFull()) {
      return Planner.plan(pipeline, state, refresh);
    }
    Plan plan = Planner.plan(pipeline, state.inspecting(pipeline, lake), refresh);
    // A closer look costs a read of the log, so only the tables to be built upon get one.
    List<String> unreadable = new ArrayList<>();
    plan.steps().stream()
        .filter(entry -> entry.step().action() != Step.Action.BUILD)
        .flatMap(entry -> entry.table().outputs().stream())
        .forEach(
            name ->
                new TableStore(lake)
                    .find(plan.last(name).orElseThrow())
                    .ifPresentOrElse(files -> listed.put(name, files), () -> unreadable.add(name)));
    return unreadable.isEmpty()
        ? plan
        : Planner.plan(pipeline, plan.lake().lacking(unreadable), refresh);
  }

  /** The published tables whose logs {@link #plan} has read. */
  Map<String, TableFiles> listed() {
    return listed;
  }

  public LakeState state(Optional<RunRecord> published) {
    return LakeState.of(published, landings, started, lake);
  }

  public SegmentReader reader() {
    return new BronzeReader(landings, workers.hashing());
  }

  /** A sentence for each column that a file cannot supply to a table of the plan. */
  List<String> bindingProblems(Plan plan, Consumer<String> warnings) {
    List<String> problems = new ArrayList<>();
    for (Plan.Entry step : plan.steps()) {
      if (step.table().withContract().isPresent()) {
        SilverTable table = step.table().withContract().get();
        SegmentChanges segments = plan.segmentsOf(table.name());
        SourceScan scan = BronzeReader.scan(table.contract(), segments.current());
        boolean isSensitive = table.sources().stream().anyMatch(sensitive::comeFrom);
        boolean isRedefined =
            !plan.last(table.name())
                .map(last -> last.basis().definition())
                .equals(Optional.of(step.hashes().definition()));
        // The files that stay in a table have passed, and their surveys need not be read.
        List<Segment> toRead =
            step.step().action() == Step.Action.BUILD ? segments.current() : segments.came();
        scan.bindingWarnings(
                table.contract().changes().isPartial()
                    ? List.of()
                    : BronzeReader.filesOf(isRedefined ? segments.current() : segments.came()),
                isSensitive)
            .forEach(warnings);
        BronzeReader.bindingProblems(table.contract(), toRead, segments, isSensitive)
            .forEach(
                problem ->
                    problems.add("Table " + Words.quote(table.name()) + " is blocked. " + problem));
      }
    }
    return problems;
  }

  SourceScan view(String source) {
    return landing(source).view();
  }

  void commit() throws IOException {
    for (Landing landing : landings.values()) {
      landing.commit();
    }
  }

  /** Stops the landing if it is still under way, so that its folder can be cleared. */
  @Override
  public void close() {
    thread.interrupt();
    Uninterruptibles.joinUninterruptibly(thread);
  }

  /**
   * The project's own files and its tests are no input, even where a source reads the project's
   * folder.
   */
  private static Set<Path> ownFiles(PipelineSpec pipeline) {
    return ProjectTests.filesOf(pipeline.file()).isEmpty()
        ? pipeline.ownFiles()
        : Sets.union(
            pipeline.ownFiles(), Set.of(pipeline.file().resolveSibling(ProjectTests.FOLDER)));
  }

  private Landing landing(String source) {
    return requireNonNull(landings.get(source));
  }

  private boolean stage(RunObserver observer) throws IOException {
    for (Landing landing : landings.values()) {
      long bytes = landing.bytesToStage();
      try (RunObserver.Activity activity =
          (bytes > 0 || landing.arrivals().stream().anyMatch(Arrival::isPoll)
                  ? observer
                  : RunObserver.SILENT)
              .begin("Landing " + landing.name(), bytes)) {
        landing.stage(folder.resolve(landing.name()), workers.landing(), activity::advance);
      }
    }
    return true;
  }
}
