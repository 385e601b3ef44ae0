package dev.lakehouse.app.internal.running;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.exporting.DatabaseExports;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pipeline's one writer. It holds the lake's lock and Spark from its first run to its last. */
public final class Runner implements AutoCloseable {
  private final PipelineSpec pipeline;

  private final Lake lake;
  private final Workspace workspace;
  private final Engine engine;
  private final Purges purges;
  private Map<String, Map<String, String>> listing = Map.of();
  private List<Arrival> arrivals = List.of();
  private @Nullable Map<String, RunRecord.TableRecord> published;
  private boolean hasCheckedLogs;
  private boolean hasJustRun;

  /** The pipeline's SQL sees the {@code clock}. */
  public Runner(Invocation call, InstantSource clock) {
    pipeline = call.pipeline();

    lake = Lake.at(pipeline.lake()).withClock(clock);
    Exports.checkPaths(pipeline, lake);
    engine = call.engine();
    Purges.finishInterrupted(lake, engine);
    workspace = Ownership.open(pipeline, lake);
    purges = new Purges(pipeline, workspace, engine);
  }

  /**
   * Takes all the files that are there now: in one run, or in one for each {@code
   * files_per_trigger}. The outcome is that of the last run that did something, with the warnings
   * of all. {@code batches} is told of each run, if there are several.
   */
  public Outcome catchUp(RunRequest request, Consumer<Outcome> batches) {
    Outcome outcome = runAll(request, batches);
    if (outcome.holdsAllBack()) {
      return outcome;
    }
    Set<String> left = Sets.union(request.leftOut(), outcome.heldBack().keySet());
    try {
      List<String> written =
          new DatabaseExports(pipeline, lake).catchUp(/* looks= */ true, left, engine.observer());
      return outcome.withExported(
          Stream.concat(outcome.exported().stream(), written.stream()).toList());
    } catch (LakehouseException e) {
      if (outcome.problems().isEmpty()) {
        throw e;
      }
      List<String> problems = new ArrayList<>(outcome.problems());
      problems.add(String.valueOf(e.getMessage()));
      return outcome.withHasFailed(true).withProblems(problems);
    }
  }

  /** Writes the exports to databases that are behind the last published run, or throws. */
  public void exportToDatabases(RunRequest request) {
    new DatabaseExports(pipeline, lake)
        .catchUp(/* looks= */ false, request.leftOut(), engine.observer());
  }

  private Outcome runAll(RunRequest request, Consumer<Outcome> batches) {
    List<Arrival> waiting =
        !request.isEmpty()
                || request.isFromProduction()
                || pipeline.streaming().filesPerTrigger().isEmpty()
            ? List.of()
            : arrivals(request);
    if (nextBatch(waiting).size() == waiting.size()) {
      return run(any -> true, request, Run.Mode.ONCE);
    }
    Set<String> warnings = new LinkedHashSet<>();
    Outcome standing = null;
    while (true) {
      Set<Arrival> batch = Set.copyOf(nextBatch(waiting));
      Outcome outcome = run(among(batch), request, Run.Mode.ONCE);
      batches.accept(outcome);
      warnings.addAll(outcome.warnings());
      // The later files of a source must not pass those that are held back.
      Predicate<Arrival> isHeld = file -> outcome.heldBack().containsKey(file.source());
      waiting = waiting.stream().filter(isHeld.or(file -> !batch.contains(file))).toList();

      if (standing == null || outcome.hasPublished() || outcome.holdsAllBack()) {
        standing = outcome;
      } else if (!outcome.stands()) {
        standing =
            standing
                .withHasFailed(outcome.hasFailed())
                .withProblems(outcome.problems())
                .withHeldBack(outcome.heldBack());
      }
      if (outcome.holdsAllBack() || waiting.stream().allMatch(isHeld)) {
        return standing.withWarnings(List.copyOf(warnings));
      }
    }
  }

  /**
   * Starts Spark, and throws for any mistake in the pipeline that this shows, and for a lake that
   * no batch could be added to.
   */
  public void warmUp(RunRequest request) {
    new Exports(pipeline, request.selectedOf(pipeline), Set.of(), Map.of())
        .overwritten(pipeline, lake);
    requireSoundLogs();
    pipeline.sourceNames().stream()
        .filter(source -> !request.leftOut().contains(source))
        .forEach(source -> LedgerCheck.trusted(lake, source));
    if (!pipeline.tables().isEmpty()) {
      engine.spark();
    }
  }

  /** Whether Spark has stopped or the lock has run out, so that no further run can succeed. */
  public boolean isBroken() {
    return workspace.isLost() || (engine.isStarted() && engine.spark().sparkContext().isStopped());
  }

  /** The new and changed files, oldest first. It reads no ledger while the input stays the same. */
  public List<Arrival> arrivals(RunRequest request) {
    // A run has changed the ledgers, so the first look after one needs no comparison.
    Map<String, Map<String, String>> now =
        hasJustRun ? Map.of() : Ingestion.stamps(pipeline, lake, request);
    if (hasJustRun || !now.equals(listing)) {
      arrivals = Ingestion.list(engine, lake, request).arrivals();
      listing = now;
      hasJustRun = false;
    }
    return arrivals;
  }

  /** Whether files have landed, and a run would have work to do without taking any more. */
  public boolean isBehind(RunRequest request) {
    try {
      Ingestion ingestion = Ingestion.list(engine, lake, request);
      ingestion.takeOnly(any -> false);
      ingestion.preview();
      Plan plan = ingestion.plan();
      return plan.published().isPresent()
          ? Work.of(lake.runs(), plan, Exports.after(plan)).isPending() || purges.areDue()
          : plan.lake().sources().values().stream().anyMatch(source -> source.files() > 0);
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /**
   * Whether the clock alone gives a run work. A table without {@code refresh} is taken to have
   * {@code usualRefresh}.
   */
  public boolean isDue(RunRequest request, Duration usualRefresh) {
    if (published == null) {
      published =
          lake.runs().last(RunRecord.Status.PUBLISHED).map(RunRecord::tables).orElse(Map.of());
    }
    Instant now = lake.now();
    for (Table table : request.selectedOf(pipeline)) {
      RunRecord.TableRecord last = published.get(table.name());
      Duration least = pipeline.project().refreshOf(table.name()).orElse(usualRefresh);
      if (last != null && last.externals().dueAt(now, Optional.of(least)).isPresent()) {
        return true;
      }
    }
    return false;
  }

  /** The first files of each source, as many as one trigger takes. */
  public List<Arrival> nextBatch(List<Arrival> waiting) {
    int most = pipeline.streaming().filesPerTrigger().orElse(Integer.MAX_VALUE);
    return pipeline.sourceNames().stream()
        .flatMap(
            source -> waiting.stream().filter(file -> file.source().equals(source)).limit(most))
        .toList();
  }

  /** A run that takes only these files, and leaves them outside the lake unless it publishes. */
  public Outcome publish(Collection<Arrival> files, RunRequest request) {
    return run(among(files), request, Run.Mode.WATCH);
  }

  /**
   * Carries a run out up to its checks. It is neither published nor recorded, and is blocked or
   * else unchanged.
   */
  public Outcome rehearse(Collection<Arrival> files, RunRequest request) {
    return run(among(files), request, Run.Mode.REHEARSAL);
  }

  @Override
  public void close() {
    try (workspace) {
      engine.close();
    }
  }

  private Outcome run(Predicate<Arrival> takes, RunRequest request, Run.Mode mode) {
    hasJustRun = true;
    try {
      workspace.clear();
      requireSoundLogs();
      purges.beforeRun();
      Outcome outcome = new Run(engine, lake, mode).execute(takes, request);
      if (mode != Run.Mode.REHEARSAL && outcome.stands()) {
        outcome = purges.afterRun(outcome);
        published = outcome.tables();
      }
      return outcome;
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** Once is enough: the lock keeps other runs out, and reading a log finds what breaks later. */
  private void requireSoundLogs() {
    try {
      if (!hasCheckedLogs) {
        PublishedTables.requireSoundLogs(pipeline, lake);
        hasCheckedLogs = true;
      }
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** By name, since a file may have grown after it was listed. */
  private static Predicate<Arrival> among(Collection<Arrival> files) {
    SetMultimap<String, String> names = HashMultimap.create();
    files.forEach(file -> names.put(file.source(), file.name()));
    return file -> names.containsEntry(file.source(), file.name());
  }
}
