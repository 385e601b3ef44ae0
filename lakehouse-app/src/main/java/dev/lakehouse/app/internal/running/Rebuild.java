package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Hashes;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Builds tables anew from the files of the last published run, as bronze has them now, and
 * publishes them in the place of all their versions. It takes in no input, so it works after a
 * rollback and while runs are blocked.
 */
record Rebuild(Engine engine, Lake lake) {
  /** Tables that have been staged from the same records already, and what that warned of. */
  record Early(List<Candidate> tables, List<String> warnings) {
    static final Early NONE = new Early(List.of(), List.of());
  }

  /**
   * The published tables that the pipeline now defines otherwise. Throws if bronze no longer has
   * the run's files.
   */
  Set<String> edited(RunRecord last) {
    sourcesOf(last, engine, lake, Map.of()).close();
    return Hashes.edited(engine.pipeline(), last.tables());
  }

  /**
   * A table that misses an expectation is published all the same, with a warning.
   *
   * @param last without the tables that are to go for good
   * @param erased the records, by source
   * @param transaction deletes the old versions as it commits, which is after the new ones are
   *     staged
   */
  RunRecord publish(
      RunRecord last,
      Set<String> tables,
      Early early,
      Map<String, Long> erased,
      Transaction transaction)
      throws IOException {
    Instant started = Instant.now();
    PipelineSpec pipeline = engine.pipeline();
    Warnings warnings = new Warnings(engine.observer());
    try (Ingestion sources = sourcesOf(last, engine, lake, Map.of());
        StaleRebuild behind = new StaleRebuild(engine, lake, last, tables, Map.of())) {
      Plan plan = planOf(sources, last, tables);
      Set<String> stale = last.staleTables().keySet();
      List<Candidate> done = new ArrayList<>(early.tables());
      done.removeIf(table -> stale.contains(table.step().table().name()));
      for (Table table : plan.tables()) {
        if (stale.contains(table.name())) {
          done.addAll(behind.stage(table).candidates());
        }
      }

      early.warnings().forEach(warnings::add);
      Execution staged =
          new Execution(sources, plan, Execution.Policy.FORCE).reusing(done).stage(warnings::add);
      GateResult judged = staged.verdicts();
      judged
          .objections()
          .forEach(objection -> warnings.add("It is published despite this: " + objection));
      try (Exports exports = new Exports(pipeline, plan.tables(), Set.of(), Map.of())) {
        exports.leftAlone().forEach(warnings::add);
        if (!exports.areUpToDate()) {
          exports.write(engine.spark(), staged::filesOf, lake.staging(), engine.observer());
        }

        RunRecord record =
            new Publisher(pipeline, transaction, started, warnings.soFar())
                .publishErasure(
                    last, staged.candidates(), erased, judged.checks(), exports.stamps());
        exports.publish();
        return record;
      }
    } catch (RuntimeException e) {
      throw engine.discreet(Failures.explain("Cannot build the tables again", e));
    }
  }

  /** Builds the {@code tables}, and those that they read and that were never published. */
  static Plan planOf(Ingestion sources, RunRecord last, Set<String> tables) {
    Set<String> stale = last.staleTables().keySet();
    Plan all = sources.planFullRefresh(last);
    Set<String> upstream = all.pipeline().upstreamOf(tables);
    return all.withSteps(
        all.steps().stream()
            .filter(
                step ->
                    tables.contains(step.table().name())
                        || (upstream.contains(step.table().name())
                            && all.last(step.table().name()).isEmpty()))
            .map(step -> withEarlierHashes(step, all, stale.contains(step.table().name())))
            .toList());
  }

  static Ingestion sourcesOf(
      RunRecord last, Engine engine, Lake lake, Map<String, SourceErasure> erasures) {
    Ingestion sources = Ingestion.asOf(last, engine, lake, erasures);
    List<String> lost = sources.sourcesThatLostFilesOf(last);
    if (!lost.isEmpty()) {
      throw LakehouseException.failed(
          "The ledger of "
              + Words.some(lost)
              + " no longer has the files of run "
              + last.run()
              + ". Run the pipeline first.");
    }
    return sources;
  }

  /**
   * So the next run still checks the expectations that have been edited, and still updates a stale
   * table.
   */
  private static Plan.Entry withEarlierHashes(Plan.Entry step, Plan plan, boolean isStale) {
    Optional<RunRecord.Basis> last =
        plan.last(step.table().name()).map(RunRecord.TableRecord::basis);
    return new Plan.Entry(
        step.table(),
        Step.build("its earlier versions must go"),
        new Hashes(
            step.hashes().definition(),
            isStale ? last.orElseThrow().fingerprint() : step.hashes().fingerprint(),
            last.map(RunRecord.Basis::expectations).orElse("")));
  }
}
