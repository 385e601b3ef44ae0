package dev.lakehouse.app.internal.running;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.checking.Gate;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What a run would do. Making it writes nothing, takes no lock and starts no Spark.
 *
 * @param problems what would block the run, as far as that shows without building
 * @param canBuild false if the run would stop before it builds a table
 */
public record Forecast(
    Plan plan,
    Work work,
    List<String> exports,
    List<String> problems,
    List<String> warnings,
    boolean canBuild) {
  public static Forecast of(PipelineSpec pipeline, Refresh refresh) {
    return of(pipeline, refresh, any -> true);
  }

  /**
   * Whether even a look at the input needs a folder: for what servers send, or for files without
   * erased subjects.
   */
  static boolean stagesInput(PipelineSpec pipeline) {
    return pipeline.asksServers() || !pipeline.subjectKinds().isEmpty();
  }

  private static Forecast of(PipelineSpec pipeline, Refresh refresh, Predicate<Arrival> takes) {
    if (!stagesInput(pipeline)) {
      return of(pipeline, Lake.at(pipeline.lake()), refresh, takes);
    }
    try {
      Path scratch = Files.createTempDirectory("lakehouse-plan-");
      try (Closeable unused = () -> Folders.delete(scratch)) {
        return of(pipeline, Lake.at(pipeline.lake()).stagingIn(scratch), refresh, takes);
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot use the folder for temporary files: "
              + Words.cause(e)
              + ". Check its free space.",
          e);
    }
  }

  /** As if no server had anything new. */
  public static Forecast ofFiles(PipelineSpec pipeline) {
    return of(pipeline, Refresh.NONE, arrival -> !arrival.isPoll());
  }

  private static Forecast of(
      PipelineSpec pipeline, Lake lake, Refresh refresh, Predicate<Arrival> takes) {
    try (Ingestion ingestion = list(pipeline, lake, refresh, FileWorkers.inThisProcess(pipeline))) {
      ingestion.takeOnly(takes);
      return of(pipeline, lake, ingestion, refresh);
    }
  }

  static Ingestion list(PipelineSpec pipeline, Lake lake, Refresh refresh, FileWorkers workers) {
    Exports.checkPaths(pipeline, lake);
    Ownership.require(pipeline, lake);
    return Ingestion.list(pipeline, lake, refresh, workers, RunObserver.SILENT);
  }

  static Forecast of(PipelineSpec pipeline, Lake lake, Ingestion ingestion, Refresh refresh) {
    try {
      PublishedTables.requireSoundLogs(pipeline, lake);
      ingestion.preview();
      Plan plan = ingestion.plan(pipeline, lake, refresh);
      List<String> warnings = new ArrayList<>(ingestion.warnings());
      Exports exports = Exports.after(pipeline, plan);
      Preflight preflight = Preflight.of(pipeline, lake, ingestion, plan, exports);
      warnings.addAll(preflight.warnings());
      warnings.addAll(Purges.foreseen(pipeline, lake));
      GateResult gate = new Gate(plan.lake().now()).judgeKept(pipeline.tables(), plan.kept());
      warnings.addAll(gate.warnings());
      List<String> problems =
          Lists.newArrayList(
              Iterables.concat(
                  preflight.problems(), ingestion.bindingProblems(plan, warnings::add)));
      if (pipeline.lacksMaskKey()) {
        problems.add(MaskKey.MISSING);
      }
      if (ErasedSubjects.isUnfinished(lake)) {
        problems.add(Workspace.unfinishedErasure(lake));
      }
      boolean canBuild = problems.isEmpty();
      problems.addAll(gate.objections());
      Optional<RunRecord> last = lake.runs().last();
      if (last.isPresent() && last.get().status() == RunRecord.Status.BLOCKED) {
        for (String problem : last.get().problems()) {
          warnings.add("The last run, " + last.get().run() + ", was blocked. " + problem);
        }
      }
      return new Forecast(
          plan,
          Work.of(pipeline, lake.runs(), plan, exports),
          Stream.concat(
                  exports.paths().stream().map(Path::toString),
                  new DatabaseExports(pipeline, lake).dueAfter(plan).stream())
              .toList(),
          problems,
          warnings,
          canBuild);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot read the input: " + Words.cause(e) + ". Check its permissions.", e);
    }
  }

  public boolean hasWork() {
    return work.isPending() || !exports.isEmpty();
  }
}
