package dev.lakehouse.app.internal.run;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.Changes;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a run would do. Making it writes nothing, takes no lock and starts no Spark.
 *
 * @param changes for each source, against the last published run
 * @param problems what would block the run, as far as that shows without building
 */
public record Forecast(
    Plan plan,
    Map<String, Changes> changes,
    Map<String, RunRecord.SourceRecord> sources,
    List<Path> exports,
    List<String> problems,
    List<String> warnings) {
  public static Forecast of(Pipeline pipeline, boolean fullRefresh) {
    Lake lake = Lake.at(pipeline.lake());
    Exports.checkPaths(pipeline, lake);
    Ownership.require(pipeline, lake);
    try (Intake intake =
        Intake.list(pipeline, lake, Crews.inThisProcess(pipeline), RunObserver.SILENT)) {
      PublishedTables.requireSoundLogs(pipeline, lake);
      intake.preview();
      Plan plan = new Planner(pipeline, lake, intake).plan(fullRefresh);
      List<String> warnings = new ArrayList<>(intake.warnings());
      Exports exports = Exports.after(pipeline, plan);
      Hazards hazards = Hazards.of(pipeline, lake, intake, plan, exports);
      warnings.addAll(hazards.warnings());
      Gate gate = new Gate(plan, Instant.now(), warnings::add);
      gate.checkKept(pipeline.tables());
      List<String> problems =
          Lists.newArrayList(
              Iterables.concat(
                  hazards.problems(),
                  intake.bindingProblems(plan, warnings::add),
                  gate.objections()));
      Optional<RunRecord> last = lake.runs().last();
      if (last.isPresent() && last.get().status() == RunRecord.Status.BLOCKED) {
        for (String problem : last.get().problems()) {
          warnings.add("The last run, " + last.get().run() + ", was blocked. " + problem);
        }
      }
      return new Forecast(
          plan,
          Maps.toMap(
              pipeline.sourceNames(), source -> intake.changesSince(plan.published(), source)),
          intake.summaries(),
          exports.paths(),
          problems,
          warnings);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot read the input: " + Words.cause(e) + ". Check its permissions.", e);
    }
  }

  public boolean hasWork() {
    return !plan.steps().isEmpty()
        || !plan.dropped().isEmpty()
        || !exports.isEmpty()
        || changes.values().stream()
            .anyMatch(source -> !source.came().isEmpty() || !source.went().isEmpty());
  }
}
