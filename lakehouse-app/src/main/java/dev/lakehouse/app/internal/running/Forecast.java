package dev.lakehouse.app.internal.running;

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
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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
    Map<String, String> heldBack,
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

  /**
   * The tables that the last published run has left behind, less those that are up to date all the
   * same.
   */
  public static List<String> staleTables(PipelineSpec pipeline) {
    List<String> left =
        Lake.at(pipeline.lake())
            .runs()
            .last(RunRecord.Status.PUBLISHED)
            .map(RunRecord::leftBehind)
            .orElse(List.of());
    List<String> tables =
        pipeline.tables().stream().map(Table::name).filter(left::contains).toList();
    if (tables.isEmpty()) {
      return tables;
    }
    try {
      Plan plan =
          of(pipeline, Refresh.NONE.withKeepsGoing(true), arrival -> !arrival.isPoll()).plan();
      return tables.stream().filter(name -> !plan.kept().containsKey(name)).toList();
    } catch (LakehouseException cannotTell) {
      return tables;
    }
  }

  private static Forecast of(
      PipelineSpec pipeline, Lake lake, Refresh refresh, Predicate<Arrival> takes) {
    try (Ingestion ingestion = list(pipeline, lake, refresh, FileWorkers.inThisProcess(pipeline))) {
      ingestion.takeOnly(takes);
      return of(pipeline, lake, ingestion);
    }
  }

  static Ingestion list(PipelineSpec pipeline, Lake lake, Refresh refresh, FileWorkers workers) {
    Exports.checkPaths(pipeline, lake);
    Ownership.require(pipeline, lake);
    return Ingestion.list(pipeline, lake, refresh, workers);
  }

  static Forecast of(PipelineSpec pipeline, Lake lake, Ingestion ingestion) {
    try {
      PublishedTables.requireSoundLogs(pipeline, lake);
      ingestion.preview();
      Plan whole = ingestion.plan();
      Holds holds = ingestion.holds();
      List<String> warnings = new ArrayList<>(ingestion.warnings());
      Exports exports = Exports.after(whole);
      warnings.addAll(Preflight.check(lake, ingestion, whole, exports));
      warnings.addAll(Purges.foreseen(pipeline, lake));
      GateResult gate = new Gate(whole.lake().now()).judgeKept(pipeline.tables(), whole.kept());
      warnings.addAll(gate.warnings());
      ingestion.checkColumns(whole, warnings::add);
      if (pipeline.lacksMaskKey()) {
        holds.stop(MaskKey.MISSING);
      }
      if (ErasedSubjects.isUnfinished(lake)) {
        holds.stop(Workspace.unfinishedErasure(lake));
      }
      holds.block(gate);
      holds.withholdInput(whole, /* landsIfBlocked= */ true);
      Plan plan = whole.leaving(holds.heldBack());
      exports.leaveOut(plan.leftBehind().keySet());
      Optional<RunRecord> last = lake.runs().last();
      if (last.isPresent() && last.get().status() == RunRecord.Status.BLOCKED) {
        for (String problem : last.get().problems()) {
          warnings.add("The last run, " + last.get().run() + ", was blocked. " + problem);
        }
      }
      return new Forecast(
          plan,
          Work.of(lake.runs(), plan, exports),
          Stream.concat(
                  exports.paths().stream().map(Path::toString),
                  new DatabaseExports(pipeline, lake, plan.leftBehind().keySet())
                      .dueAfter(plan).stream())
              .toList(),
          holds.problems(),
          holds.heldBack(),
          warnings,
          !holds.isStopped());
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot read the input: " + Words.cause(e) + ". Check its permissions.", e);
    }
  }

  public boolean hasWork() {
    return work.isPending() || !exports.isEmpty();
  }
}
