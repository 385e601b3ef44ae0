package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.planning.Hashes;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.SettledMasks;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Ends a run by deleting what the lake must no longer hold: the clear values of a column that has
 * got a mask, and landed records that have turned out to be an erased subject's. Whether that is
 * due shows in the lake, so after a kill the next run does it.
 */
record Purges(PipelineSpec pipeline, Workspace workspace, Engine engine) {
  /**
   * Ends the name of a mask in {@link SettledMasks}, once the environments are rid of its values.
   */
  private static final String EVERYWHERE = " in environments";

  /** Finishes the purge of a run, or of {@code retract}, that was killed. It takes the lock. */
  static void finishInterrupted(Lake lake, Engine engine) {
    if (!ErasedSubjects.hasUnfinishedPurge(lake)) {
      return;
    }
    Ownership.require(engine.pipeline(), lake);
    try (Workspace workspace = Workspace.openToPurge(lake)) {
      LakeErasure.finish(engine, workspace.lake());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** What a plan should say of the purge that would end its run. */
  static List<String> foreseen(PipelineSpec pipeline, Lake lake) {
    List<String> tables = new ClearVersions(pipeline, lake).names();
    return tables.isEmpty()
        ? List.of()
        : List.of(
            "A mask is new in "
                + Words.some(tables)
                + ", so the run deletes the earlier versions of all tables of the same sources. It cannot be rolled back.");
  }

  boolean areDue() {
    return !clear().names().isEmpty()
        || !areMasksSettled()
        || Identifiers.needSearching(pipeline, lake());
  }

  /** A run without a mask writes clear values, which must go if the mask returns. */
  void beforeRun() throws IOException {
    new SettledMasks(Sets.intersection(SettledMasks.of(lake()).columns(), masksEverywhere()))
        .save(lake());
  }

  /** Takes the outcome of a run that was not blocked, and returns it as it stands afterwards. */
  Outcome afterRun(Outcome outcome) throws IOException {
    List<String> warnings = new ArrayList<>(outcome.warnings());
    Consumer<String> notices =
        ((Consumer<String>) warnings::add).andThen(engine.observer()::warning);
    Set<String> exposed = clear().sources();
    List<String> awaited = exposed.isEmpty() ? List.of() : awaited(exposed, outcome.tables());
    if (!awaited.isEmpty()) {
      notices.accept(
          "The clear values of newly masked columns stay in the lake until a run publishes "
              + Words.some(awaited)
              + ".");
      return outcome.withWarnings(warnings);
    }
    Optional<RunRecord> record =
        purge(exposed, Identifiers.needSearching(pipeline, lake()), notices);
    if (record.isPresent()) {
      engine.registerTables();
    }
    if (lake().exists() && !areMasksSettled()) {
      new SettledMasks(clear().masks().keySet()).save(lake());
      for (PipelineSpec environment : Environments.of(pipeline)) {
        purgeEnvironment(environment, notices);
      }
      new SettledMasks(masksEverywhere()).save(lake());
    }
    return outcome
        .withShown(record.map(purge -> purge.withSources(outcome.sources())).or(outcome::shown))
        .withRecord(outcome.record().or(() -> record))
        .withWarnings(warnings);
  }

  /**
   * A purge builds tables as they are defined now, so it waits for the edits and the masked tables
   * that the run has left behind.
   */
  private List<String> awaited(Set<String> sources, Map<String, RunRecord.TableRecord> published) {
    return Stream.concat(
            Hashes.edited(pipeline, published).stream(),
            clear().names().stream().filter(name -> !published.containsKey(name)))
        .filter(pipeline.downstreamOf(sources)::contains)
        .toList();
  }

  /** Its tables are built by this pipeline, as {@code erase} builds them. */
  private void purgeEnvironment(PipelineSpec environment, Consumer<String> notices)
      throws IOException {
    Lake lake = Lake.at(environment.lake());
    if (new ClearVersions(environment, lake).names().isEmpty()) {
      return;
    }
    try (Engine its = engine.in(environment);
        Workspace held = Workspace.openToPurge(lake)) {
      Purges purges = new Purges(environment, held, its);
      purges.purge(purges.clear().sources(), /* searches= */ false, notices);
      new SettledMasks(purges.masksEverywhere()).save(lake);
    } catch (LakehouseException e) {
      throw LakehouseException.failed(
          "The tables are published, but the environment at "
              + lake.root()
              + " may still hold the clear values of a newly masked column: "
              + e.getMessage()
              + "\nMend that or delete the environment's folder, and run again.",
          e);
    }
  }

  private Optional<RunRecord> purge(Set<String> exposed, boolean searches, Consumer<String> notices)
      throws IOException {
    if (exposed.isEmpty() && !searches) {
      return Optional.empty();
    }
    workspace.clear();
    LakeErasure erasure =
        LakeErasure.prepare(engine, lake(), ErasureGoal.purging(exposed, 0, searches));
    List<String> deleted = erasure.deleted();
    Optional<RunRecord> record = erasure.complete();
    if (record.isEmpty()) {
      return record;
    }
    String notice =
        "Run "
            + record.get().run()
            + pipeline.environment().map(name -> " of environment " + Words.quote(name)).orElse("")
            + (exposed.isEmpty()
                ? " took "
                    + Words.count(record.get().erased(), "more record")
                    + " of erased subjects out of bronze"
                : " removed the clear values of newly masked columns")
            + ". It built "
            + Words.some(erasure.rebuiltOutputs())
            + " anew, without their earlier versions"
            + (deleted.isEmpty() ? "" : ", and deleted the dropped " + Words.some(deleted))
            + ".";
    notices.accept(notice);
    return record;
  }

  private ClearVersions clear() {
    return new ClearVersions(pipeline, lake());
  }

  private boolean areMasksSettled() {
    return SettledMasks.of(lake()).columns().containsAll(masksEverywhere());
  }

  private Set<String> masksEverywhere() {
    return clear().masks().keySet().stream()
        .flatMap(mask -> Stream.of(mask, mask + EVERYWHERE))
        .collect(toImmutableSet());
  }

  private Lake lake() {
    return workspace.lake();
  }
}
