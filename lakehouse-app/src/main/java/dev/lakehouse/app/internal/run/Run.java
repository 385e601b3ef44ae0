package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.internal.text.Words.quote;

import com.google.common.base.Throwables;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One run: land, plan, check, build, and then publish every table or none. Until its last step a
 * run writes only to the staging folder.
 */
final class Run {
  private static final Logger LOG = LoggerFactory.getLogger(Run.class);
  private static final int MOST_WARNINGS_SHOWN = 20;

  /** What a run leaves in the lake. */
  enum Mode {
    /** Its files land even if it is blocked. */
    ONCE,
    /** Its files land only if it publishes, so that they cannot block the next run. */
    WATCH,
    /** Nothing. */
    REHEARSAL
  }

  private final Pipeline pipeline;
  private final Workspace workspace;
  private final Lake lake;
  private final Engine engine;
  private final Mode mode;
  private final RunObserver observer;
  private final Instant started = Instant.now();
  private final List<String> warnings = new ArrayList<>();
  private int fileWarnings;

  Run(Pipeline pipeline, Workspace workspace, Engine engine, Mode mode, RunObserver observer) {
    this.pipeline = pipeline;
    this.workspace = workspace;
    this.engine = engine;
    this.mode = mode;
    this.observer = observer;
    lake = workspace.lake();
  }

  Outcome execute(Predicate<Arrival> takes, boolean fullRefresh) throws IOException {
    long number = lake.runs().nextNumber();
    try {
      return attempt(takes, fullRefresh);
    } catch (Error e) {
      RuntimeException failure = discreet(Failures.explain("The run failed", e));
      if (mode != Mode.REHEARSAL && lake.exists()) {
        observer.recording(lake, number);
        Publisher.fail(
            pipeline,
            lake,
            number,
            started,
            warnings,
            failure instanceof LakehouseException ? failure : e);
      }
      Throwables.throwIfInstanceOf(failure, LakehouseException.class);
      throw e;
    }
  }

  private Outcome attempt(Predicate<Arrival> takes, boolean fullRefresh) throws IOException {
    LOG.info("Running pipeline {} with lakehouse {}", quote(pipeline.name()), Release.VERSION);
    try (Intake intake = Intake.list(pipeline, lake, engine.crews(), observer)) {
      intake.takeOnly(takes);
      boolean sureOfWork = intake.bringsNewContentTo(pipeline.tables());
      if (sureOfWork && engine.isOnCluster()) {
        // The landing needs the executors, so it cannot overlap their start.
        engine.spark();
      }
      intake.begin();
      if (sureOfWork) {
        engine.spark();
      }
      intake.await();
      intake.warnings().forEach(this::warnOfFiles);

      Plan plan = new Planner(pipeline, lake, intake).plan(fullRefresh);
      Exports exports = Exports.after(pipeline, plan);
      Hazards hazards = Hazards.of(pipeline, lake, intake, plan, exports);
      if (!hazards.problems().isEmpty()) {
        return Outcome.unrecorded(hazards.problems(), warnings);
      }
      hazards.warnings().forEach(this::warn);
      Gate gate = new Gate(plan, started, this::warn);
      gate.checkKept(pipeline.tables());
      Optional<RunRecord> standing =
          lake.runs()
              .last()
              .filter(
                  last ->
                      !followsSetback(last)
                          && exports.areUpToDate()
                          && changesNothing(plan, intake, last));
      if (standing.isPresent()) {
        if (mode != Mode.REHEARSAL) {
          intake.commit();
          settle(plan);
        }
        return gate.objections().isEmpty()
            ? Outcome.unchanged(standing.get().run(), intake.summaries(), plan.kept(), warnings)
            : Outcome.unrecorded(gate.objections(), warnings);
      }
      List<String> unreadableColumns = intake.bindingProblems(plan, this::warnOfFiles);
      if (!unreadableColumns.isEmpty()) {
        return Outcome.unrecorded(unreadableColumns, warnings);
      }
      checkSql(plan, intake);
      workspace.establish();
      return mode == Mode.REHEARSAL
          ? rehearse(plan, intake, gate)
          : conclude(plan, intake, gate, exports);
    }
  }

  /**
   * Records whose lake it is, and makes up for the second copies that a crash or an earlier release
   * left out.
   */
  private void settle(Plan plan) throws IOException {
    Ownership.claim(pipeline, lake);
    lake.runs().keepSpares();
    new PublishedTables(lake, plan.published(), plan.kept()::containsKey).keepSpares();
  }

  /** A run of {@code optimize} does not settle the blocked or failed run before it. */
  private boolean followsSetback(RunRecord last) {
    return last.onlyOptimized()
        && lake.runs().lastAttempt().orElseThrow().status() != RunRecord.Status.PUBLISHED;
  }

  private static boolean changesNothing(Plan plan, Intake intake, RunRecord last) {
    return last.status() == RunRecord.Status.PUBLISHED
        && plan.steps().isEmpty()
        && plan.dropped().isEmpty()
        && contents(intake.summaries()).equals(contents(last.sources()));
  }

  private static Map<String, String> contents(Map<String, RunRecord.SourceRecord> sources) {
    return Maps.transformValues(sources, RunRecord.SourceRecord::content);
  }

  /** Throws for the mistakes in SQL that show only with the files' headers. */
  private void checkSql(Plan plan, Intake intake) {
    if (plan.steps().isEmpty()) {
      return;
    }

    Set<String> sources =
        pipeline.tables().stream()
            .flatMap(
                table ->
                    Stream.concat(
                        table instanceof GoldTable ? table.inputs().stream() : Stream.empty(),
                        table.expectations().assertionInputs().stream()))
            .filter(intake::isSource)
            .collect(toImmutableSet());
    if (!sources.isEmpty()) {
      engine.checkSql(Maps.toMap(sources, source -> intake.view(source).schema()));
    }
  }

  private Outcome rehearse(Plan plan, Intake intake, Gate gate) {
    try {
      build(plan, builder(plan, intake), gate);
    } catch (RuntimeException e) {
      throw discreet(e);
    }
    return Outcome.unrecorded(gate.objections(), warnings);
  }

  private RuntimeException discreet(RuntimeException failure) {
    return pipeline.hasSensitiveColumns() ? Failures.withoutValues(failure) : failure;
  }

  private TableBuilder builder(Plan plan, Intake intake) {
    return new TableBuilder(engine, intake, plan, workspace, observer, this::warn);
  }

  private Outcome conclude(Plan plan, Intake intake, Gate gate, Exports exports) {
    Publisher publisher = new Publisher(pipeline, lake, intake, started, gate, warnings);
    observer.recording(lake, publisher.run());
    try (exports) {
      List<Candidate> candidates = new ArrayList<>();
      if (!plan.steps().isEmpty() || !exports.areUpToDate()) {
        TableBuilder builder = builder(plan, intake);
        candidates.addAll(build(plan, builder, gate));
        if (gate.objections().isEmpty()) {
          exports.write(engine.spark(), builder::filesOf, workspace.staging(), observer);
        }
      }
      settle(plan);
      if (!gate.objections().isEmpty()) {
        return Outcome.of(publisher.block(candidates, mode == Mode.ONCE), List.of(), warnings);
      }
      try (RunObserver.Activity unused = observer.begin("Publishing", 0)) {
        RunRecord record = publisher.publish(candidates, plan, exports.stamps());
        if (engine.isStarted()) {
          LakeView.latest(pipeline).register(engine.spark());
        }
        return Outcome.of(record, exports.publish(), warnings);
      }
    } catch (IOException | RuntimeException e) {
      RuntimeException failure =
          e instanceof IOException io
              ? Workspace.unwritable(lake, io)
              : discreet(Failures.explain("Cannot publish", e));
      Publisher.fail(pipeline, lake, publisher.run(), started, warnings, failure);
      throw failure;
    }
  }

  /**
   * Builds every step that does not read a blocked table. Assertions come last, because they may
   * read any table.
   */
  private List<Candidate> build(Plan plan, TableBuilder builder, Gate gate) {
    List<Candidate> candidates = new ArrayList<>();
    Set<String> blocked = new HashSet<>();
    for (List<Plan.Step> wave : plan.waves()) {
      Map<Plan.Step, List<Candidate>> built =
          builder.build(
              wave.stream()
                  .filter(step -> Collections.disjoint(step.table().inputs(), blocked))
                  .toList());
      for (Plan.Step step : wave) {
        List<Candidate> tables = built.getOrDefault(step, List.of());
        candidates.addAll(tables);
        if (tables.isEmpty() || !gate.admits(tables.get(0))) {
          blocked.addAll(step.table().outputs());
        }
      }
    }
    for (Plan.Step step : plan.steps()) {
      if (Collections.disjoint(step.table().expectations().assertionInputs(), blocked)) {
        gate.checkAssertions(
            step.table(),
            assertion -> Assertions.failure(engine.spark(), assertion, builder::read));
      }
    }
    return candidates;
  }

  private synchronized void warn(String message) {
    LOG.warn(message);
    warnings.add(message);
    observer.warning(message);
  }

  /** There can be one for each file, and they must not bury those about tables. */
  private synchronized void warnOfFiles(String message) {
    if (++fileWarnings <= MOST_WARNINGS_SHOWN) {
      warn(message);
      return;
    }
    LOG.warn(message);
    warnings.add(message);
    if (fileWarnings == MOST_WARNINGS_SHOWN + 1) {
      observer.warning("There are more warnings. The run's log and --json have them all.");
    }
  }
}
