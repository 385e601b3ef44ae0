package dev.lakehouse.app.internal.running;

import com.google.common.collect.Sets;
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
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Builds tables anew from the files of the last published run, as bronze has them now, and
 * publishes them in the place of all their versions. It takes in no input, so it works after a
 * rollback and while runs are blocked.
 *
 * @param tables those that lose their versions
 * @param erasures by name, the folders of bronze whose new copies are still staged
 */
record Rebuild(
    Engine engine,
    Lake lake,
    RunRecord last,
    Set<String> tables,
    Map<String, SourceErasure> erasures) {
  /**
   * Throws for what stands in the way, while the erasure has changed nothing. Once it has begun, no
   * run or repair can help.
   *
   * @param edited the tables that the pipeline defines otherwise than they were published
   * @param goes tells the versions that the erasure deletes, and so does not need
   */
  void requirePossible(Set<String> edited, Predicate<RunRecord.TableRecord> goes) {
    PipelineSpec pipeline = engine.pipeline();
    Set<String> unreviewed = Sets.intersection(edited, tables);
    if (!unreviewed.isEmpty() && pipeline.environment().isEmpty()) {
      throw LakehouseException.failed(
          "The pipeline has been edited in "
              + Words.some(unreviewed)
              + " since the last published run, and building the tables again would publish that. Run the pipeline first, or take the edit back.");
    }
    Exports.checkPaths(pipeline, lake);
    for (String name : pipeline.upstreamOf(tables)) {
      RunRecord.TableRecord table = last.tables().get(name);
      RunRecord.SourceRecord files = last.sources().get(name);
      SourceErasure source = erasures.get(name);
      if ((table != null && !goes.test(table) && new TableStore(lake).find(table).isEmpty())
          || (files != null && source != null && !source.canStandFor(files))) {
        throw LakehouseException.failed(
            "Some files of "
                + Words.quote(name)
                + " in run "
                + last.run()
                + " of "
                + lake.root()
                + " are gone, so the tables cannot be built again. Run the pipeline first.");
      }
    }
  }

  /**
   * Stages those of the tables that are {@code wanted}, and what they read.
   *
   * @param staging this lake, with the folder to stage in
   * @param early has staged some of them already
   */
  Execution stage(
      Set<String> wanted, Lake staging, Optional<Execution> early, Consumer<String> warnings)
      throws IOException {
    Ingestion sources = Ingestion.asOf(last, engine, staging, erasures);
    Plan plan = planOf(sources, tables).only(engine.pipeline().upstreamOf(wanted));
    Execution execution = new Execution(sources, plan, Execution.Policy.FORCE);
    Set<String> stale = last.staleTables().keySet();
    // A window's stream keeps the first folder that it is given.
    try (Engine another = engine.in(engine.pipeline())) {
      StaleRebuild behind = new StaleRebuild(this, another, new HashMap<>());
      for (Table table : plan.tables()) {
        // Gold is built again, since a window's checkpoint would be in the wrong folder.
        if (table.hasContract() && early.isPresent() && early.get().tables().contains(table)) {
          execution.reuse(table, early.get());
        } else if (stale.contains(table.name())) {
          execution.reuse(table, behind.stage(table));
        }
      }
    }
    return execution.stage(warnings);
  }

  /**
   * A table that misses an expectation is published all the same, with a warning.
   *
   * @param erased the records, by source
   * @param transaction deletes the old versions as it commits, which is after the new ones are
   *     staged
   */
  RunRecord publish(Optional<Execution> early, Map<String, Long> erased, Transaction transaction)
      throws IOException {
    Instant started = Instant.now();
    PipelineSpec pipeline = engine.pipeline();
    Warnings warnings = new Warnings(engine.observer());
    try {
      Ingestion.asOf(last, engine, lake).requireFilesOf(last);
      Execution staged = stage(tables, lake, early, warnings::add);
      GateResult judged = staged.verdicts();
      judged.objections().forEach(miss -> warnings.add("It is published despite this: " + miss));
      try (Exports exports = new Exports(pipeline, staged.tables(), Set.of(), Map.of())) {
        exports.leftAlone().forEach(warnings::add);
        exports.write(
            engine::spark, staged::filesOf, lake.staging(), engine.observer(), Exports.STOP);
        RunRecord record =
            new Publisher(pipeline, transaction, started, warnings.soFar())
                .publishErasure(
                    last, staged.candidates(), erased, judged.checks(), exports.stamps());
        exports.publish();
        return record;
      }
    } catch (RuntimeException e) {
      throw explain(e);
    }
  }

  RuntimeException explain(RuntimeException failure) {
    return engine.discreet(Failures.explain("Cannot build the tables again", failure));
  }

  /** Returns the lake, staging in a folder below its usual one. */
  Lake scratch() throws IOException {
    return new Scratch(lake, lake.staging().resolve("_" + UUID.randomUUID()))
        .make(engine.pipeline());
  }

  /**
   * Builds the {@code wanted} tables, and those that they read and that were never published. Each
   * keeps the hashes by which the next run checks the expectations that have been edited, and
   * updates a stale table.
   */
  Plan planOf(Ingestion sources, Set<String> wanted) {
    Set<String> stale = last.staleTables().keySet();
    Plan all = sources.planFullRefresh(last);
    List<Plan.Entry> steps = new ArrayList<>();
    for (Plan.Entry step : all.only(all.pipeline().upstreamOf(wanted)).steps()) {
      String name = step.table().name();
      Optional<RunRecord.Basis> had = all.last(name).map(RunRecord.TableRecord::basis);
      if (wanted.contains(name) || had.isEmpty()) {
        Hashes hashes =
            new Hashes(
                step.hashes().definition(),
                stale.contains(name)
                    ? had.orElseThrow().fingerprint()
                    : step.hashes().fingerprint(),
                had.map(RunRecord.Basis::expectations).orElse(""));
        steps.add(new Plan.Entry(step.table(), Step.build("its earlier versions must go"), hashes));
      }
    }
    return all.withSteps(steps);
  }
}
