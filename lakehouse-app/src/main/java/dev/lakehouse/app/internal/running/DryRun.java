package dev.lakehouse.app.internal.running;

import com.google.common.base.Throwables;
import dev.lakehouse.app.internal.checking.Gate;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.spark.sql.SparkSession;

/**
 * The next run, planned and perhaps staged in a scratch folder until this is closed. It takes no
 * lock and leaves the lake as it is, so real runs go on meanwhile. Only staging starts Spark,
 * unless the files are read on a cluster.
 */
public final class DryRun implements AutoCloseable {
  private final PipelineSpec pipeline;
  private final Engine engine;
  private final Scratch scratch;
  private final Lake lake;
  private final long number;
  private final Ingestion sources;
  private final Plan planned;

  private final List<String> warnings = new ArrayList<>();

  DryRun(Invocation call, Scratch scratch, RunRequest request, Predicate<Arrival> takes) {
    this.scratch = scratch;
    pipeline = call.pipeline();
    lake = scratch.lake();
    number = lake.runs().nextNumber();
    engine = call.engine();
    Exports.checkPaths(pipeline, lake);
    Ownership.require(pipeline, lake);
    sources = Ingestion.list(engine, lake, request);
    try {
      // What servers send, and files without their erased subjects, need a folder even for a look.
      if (pipeline.asksServers() || !pipeline.subjectKinds().isEmpty()) {
        makeScratch();
      }
      PublishedTables.requireSoundLogs(pipeline, lake);
      sources.takeOnly(takes);
      sources.preview();
      planned = sources.plan();
      check();
    } catch (IOException | RuntimeException e) {
      close();
      Throwables.throwIfUnchecked(e);
      throw LakehouseException.failed(
          "Cannot read the input: " + Words.cause((IOException) e) + ". Check its permissions.", e);
    }
  }

  /**
   * Returns a dry run that will stage no table, and so needs neither a cluster nor a folder in the
   * lake.
   */
  static DryRun planOnly(Invocation call, RunRequest request, Predicate<Arrival> takes) {
    Invocation local =
        new Invocation(
            call.file(), call.pipeline(), call.sessions(), /* onCluster= */ false, call.observer());
    return new DryRun(local, Scratch.temporary(Lake.at(call.pipeline().lake())), request, takes);
  }

  /** Finds what would hold the run back, as far as that shows without building. */
  private void check() throws IOException {
    Holds holds = sources.holds();
    warnings.addAll(sources.warnings());
    warnings.addAll(Preflight.check(sources, planned, Exports.after(planned)));
    warnings.addAll(Purges.foreseen(pipeline, lake));
    GateResult kept = Gate.judgeKept(planned);
    warnings.addAll(kept.warnings());
    sources.checkColumns(planned, warnings::add);
    if (pipeline.lacksMaskKey()) {
      holds.stop(MaskKey.MISSING);
    }
    if (ErasedSubjects.isUnfinished(lake)) {
      holds.stop(Workspace.unfinishedErasure(lake));
    }
    holds.block(kept);
    holds.withholdInput(planned, /* landsIfBlocked= */ true);
    Optional<RunRecord> last =
        lake.runs().last().filter(run -> run.status() == RunRecord.Status.BLOCKED);
    for (String problem : last.map(RunRecord::problems).orElse(List.of())) {
      warnings.add("The last run, " + last.orElseThrow().run() + ", was blocked. " + problem);
    }
  }

  /**
   * Stages these outputs, and holds them to their expectations. Call it once, if {@link #canBuild}.
   */
  public Execution stage(Set<String> outputs, boolean checksAll) {
    // To check all takes every table that could block the run.
    Set<String> wanted = new HashSet<>(outputs);
    for (Table table : pipeline.tables()) {
      if (checksAll && (table.hasContract() || table.expectations().canBlock())) {
        wanted.add(table.name());
      }
    }
    makeScratch();
    try {
      Execution staged = Execution.preview(sources, plan(), wanted, warnings::add);
      if (!sources.holds().keepsGoing()) {
        warnings.addAll(staged.verdicts().warnings());
      }
      warnings.addAll(staged.assertions().warnings());
      long most = pipeline.streaming().filesPerTrigger().orElse(Integer.MAX_VALUE);
      if (planned.lake().sources().values().stream()
          .anyMatch(source -> source.landed().size() > most)) {
        warnings.add(
            "A run takes these files in several batches, because of files_per_trigger. Here they are one, so a window may have other late rows, and an expectation another result.");
      }
      if (lake.runs().nextNumber() != number) {
        warnings.add("A run has ended meanwhile, so this is out of date. Ask again.");
      }
      return staged;
    } catch (RuntimeException e) {
      throw engine.discreet(e);
    }
  }

  private void makeScratch() {
    try {
      scratch.make(pipeline);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot stage the tables in "
              + scratch.folder()
              + ": "
              + Words.cause(e)
              + ". Check its permissions and free space.",
          e);
    }
  }

  public SparkSession spark() {
    return engine.spark();
  }

  /** False if the run would stop before it builds a table. */
  public boolean canBuild() {
    return !sources.holds().isStopped();
  }

  /** The plan without what would be held back, as far as it has been staged. */
  public Plan plan() {
    return planned.leaving(heldBack());
  }

  /** Why the run would be blocked, as far as it has been staged. */
  public List<String> problems() {
    return sources.holds().problems();
  }

  Map<String, String> heldBack() {
    return sources.holds().heldBack();
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  @Override
  public void close() {
    engine.close();

    scratch.close();
  }
}
