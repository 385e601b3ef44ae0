package dev.lakehouse.app.internal.running;

import static dev.lakehouse.core.internal.text.Words.quote;

import com.google.common.base.Throwables;
import dev.lakehouse.app.internal.checking.Gate;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.table.committing.Transaction;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One run. It publishes every table or none, and until its commit it writes only to the staging
 * folder.
 */
final class Run {
  private static final Logger LOG = LoggerFactory.getLogger(Run.class);

  /** What a run leaves in the lake. */
  enum Mode {
    /** Its files land even if it is blocked. */
    ONCE,
    /** Its files land only if it publishes, so that they cannot block the next run. */
    WATCH,
    /** Nothing. */
    REHEARSAL
  }

  private final PipelineSpec pipeline;
  private final Workspace workspace;
  private final Lake lake;
  private final Engine engine;
  private final Mode mode;
  private final RunObserver observer;
  private final long number;
  private final Warnings warnings;
  private final Instant started = Instant.now();

  private boolean isStaging;

  Run(PipelineSpec pipeline, Workspace workspace, Engine engine, Mode mode, RunObserver observer) {
    this.pipeline = pipeline;
    this.workspace = workspace;
    this.engine = engine;
    this.mode = mode;
    this.observer = observer;
    lake = workspace.lake();
    number = lake.runs().nextNumber();
    warnings = new Warnings(observer);
  }

  Outcome execute(Predicate<Arrival> takes, Refresh refresh) {
    LOG.info("Running pipeline {} with lakehouse {}", quote(pipeline.name()), Release.VERSION);
    if (pipeline.lacksMaskKey()) {
      throw LakehouseException.invalid(MaskKey.MISSING);
    }
    try (Ingestion sources = Ingestion.list(pipeline, lake, refresh, engine.workers(), observer)) {
      land(sources, takes);
      Plan plan = sources.plan(pipeline, lake, refresh);
      Exports exports = Exports.after(pipeline, plan);
      Optional<Outcome> withoutWork = endEarly(plan, sources, exports);
      if (withoutWork.isPresent()) {
        return withoutWork.get();
      }
      Execution staged = stage(plan, sources);
      if (!staged.doubts().isEmpty()) {
        return Outcome.unrecorded(staged.doubts(), warnings.soFar());
      }
      GateResult asserted = warnOf(GateResult.of(List.copyOf(staged.assertions().values())));
      GateResult result = GateResult.of(List.of(staged.judgeKept(), staged.verdicts(), asserted));
      return mode == Mode.REHEARSAL
          ? Outcome.unrecorded(result.objections(), warnings.soFar())
          : commit(plan, sources, staged, result, exports);
    } catch (IOException e) {
      throw failed(Workspace.unwritable(lake, e));
    } catch (RuntimeException e) {
      throw isStaging ? failed(engine.discreet(Failures.explain("Cannot publish", e))) : e;
    } catch (Error e) {
      RuntimeException failure = engine.discreet(Failures.explain("The run failed", e));
      if (mode != Mode.REHEARSAL && lake.exists()) {
        observer.recording(lake, number);
        recordFailure(failure instanceof LakehouseException ? failure : e);
      }
      Throwables.throwIfInstanceOf(failure, LakehouseException.class);
      throw e;
    }
  }

  private void land(Ingestion sources, Predicate<Arrival> takes) throws IOException {
    sources.takeOnly(takes);
    boolean sureOfWork = sources.bringsNewContentTo(pipeline.tables());
    if (sureOfWork && engine.isOnCluster()) {
      // The landing needs the executors, so it cannot overlap their start.
      engine.spark();
    }
    sources.begin();
    if (sureOfWork) {
      engine.spark();
    }
    sources.await();
    sources.warnings().forEach(warnings::addOfFile);
  }

  /** The outcome of a run that has nothing to do, or that must not begin. */
  private Optional<Outcome> endEarly(Plan plan, Ingestion sources, Exports exports)
      throws IOException {
    Preflight preflight = Preflight.of(pipeline, lake, sources, plan, exports);
    if (!preflight.problems().isEmpty()) {
      return Optional.of(Outcome.unrecorded(preflight.problems(), warnings.soFar()));
    }
    preflight.warnings().forEach(warnings::add);
    GateResult kept = warnOf(new Gate(plan.lake().now()).judgeKept(pipeline.tables(), plan.kept()));
    if (Work.of(pipeline, lake.runs(), plan, exports).isNone()) {
      engine.checkSql(plan, sources);
      if (mode != Mode.REHEARSAL) {
        // The ledgers may know more of files that bring no rows.
        sources.commit();
        settle(plan);
      }
      return Optional.of(
          kept.passes()
              ? Outcome.unchanged(
                  plan.published().orElseThrow().run(),
                  plan.lake().sources(),
                  plan.kept(),
                  warnings.soFar())
              : Outcome.unrecorded(kept.objections(), warnings.soFar()));
    }
    List<String> unreadableColumns = sources.bindingProblems(plan, warnings::addOfFile);
    if (!unreadableColumns.isEmpty()) {
      return Optional.of(Outcome.unrecorded(unreadableColumns, warnings.soFar()));
    }
    engine.checkSql(plan, sources);
    return Optional.empty();
  }

  private Execution stage(Plan plan, Ingestion sources) throws IOException {
    lake.mark();
    isStaging = true;
    observer.recording(lake, number);
    return new Execution(engine, lake, sources, plan, Execution.Policy.ALL_OR_NOTHING, observer)
        .stage(warnings::add);
  }

  private Outcome commit(
      Plan plan, Ingestion sources, Execution staged, GateResult result, Exports exports)
      throws IOException {
    try (exports) {
      if (result.passes() && !exports.areUpToDate()) {
        exports.write(engine.spark(), staged::filesOf, workspace.staging(), observer);
      }
      settle(plan);
      Transaction transaction = new Transaction(lake, pipeline.project()::descriptionsOf);
      boolean landsFiles = result.passes() || mode == Mode.ONCE;
      if (landsFiles) {
        transaction.add(sources::commit);
      }
      Publisher publisher = new Publisher(pipeline, transaction, started, warnings.soFar());
      if (!result.passes()) {
        result.objections().forEach(LOG::error);
        RunRecord record =
            publisher.block(
                plan, staged.candidates(), result, landsFiles ? plan.lake().sources() : Map.of());
        return Outcome.of(record, List.of(), warnings.soFar());
      }
      try (RunObserver.Activity unused = observer.begin("Publishing", 0)) {
        engine.markChecked(lake);
        RunRecord record = publisher.publish(plan, staged.candidates(), result, exports.stamps());
        if (engine.isStarted()) {
          LakeView.latest(pipeline).register(engine.spark());
        }
        return Outcome.of(record, exports.publish(), warnings.soFar());
      }
    }
  }

  private GateResult warnOf(GateResult result) {
    result.warnings().forEach(warnings::add);
    return result;
  }

  /**
   * Raises the lake to the present format, records whose it is, and makes up for missing second
   * copies.
   */
  private void settle(Plan plan) throws IOException {
    lake.mark();
    Ownership.claim(pipeline, lake);
    lake.runs().keepSpares();
    new PublishedTables(lake, plan.published(), plan.kept()::containsKey).keepSpares();
  }

  /** A run that has not begun to stage leaves no trace. */
  private RuntimeException failed(RuntimeException failure) {
    if (isStaging && mode != Mode.REHEARSAL) {
      recordFailure(failure);
    }
    return failure;
  }

  /** Notes a failure if the lake still takes a write. The failure itself matters more. */
  private void recordFailure(Throwable failure) {
    try {
      Transaction transaction = new Transaction(lake, pipeline.project()::descriptionsOf);
      // A run that was recorded before it failed keeps its tables.
      if (transaction.run() == number) {
        new Publisher(pipeline, transaction, started, warnings.soFar()).fail(failure);
      }
    } catch (IOException | LakehouseException e) {
      failure.addSuppressed(e);
    }
  }
}
