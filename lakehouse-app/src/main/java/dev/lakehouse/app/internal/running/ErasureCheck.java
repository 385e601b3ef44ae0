package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/**
 * Finds what stands in the way of building tables anew, while the erasure has changed nothing. Once
 * it has begun, no run or repair can help.
 *
 * @param last the last published run
 * @param rebuilt the tables that are built anew
 * @param sources by name, each folder of bronze, with its new copies staged
 */
record ErasureCheck(
    Engine engine,
    Lake lake,
    RunRecord last,
    Set<String> rebuilt,
    Map<String, SourceErasure> sources) {
  /** Throws if the rebuild would publish one of the {@code edited} tables. */
  void requireUnedited(Set<String> edited) {
    Set<String> unreviewed = Sets.intersection(edited, rebuilt);
    if (!unreviewed.isEmpty() && pipeline().environment().isEmpty()) {
      throw LakehouseException.failed(
          "The pipeline has been edited in "
              + Words.some(List.copyOf(unreviewed))
              + " since the last published run, and building the tables again would publish that. Run the pipeline first, or take the edit back.");
    }
  }

  /** {@code goes} tells the versions that the erasure deletes, and so does not need. */
  void requireInputs(Predicate<RunRecord.TableRecord> goes) {
    Exports.checkPaths(pipeline(), lake);
    for (String name : pipeline().upstreamOf(rebuilt)) {
      RunRecord.TableRecord table = last.tables().get(name);
      RunRecord.SourceRecord files = last.sources().get(name);
      if ((table != null && !goes.test(table) && new TableStore(lake).find(table).isEmpty())
          || (files != null
              && sources.containsKey(name)
              && !sources.get(name).canStandFor(files))) {
        throw LakehouseException.failed(
            "Some files of "
                + quote(name)
                + " in run "
                + last.run()
                + " of "
                + lake.root()
                + " are gone, so the tables cannot be built again. Run the pipeline first.");
      }
    }
  }

  /**
   * Builds the tables that have a key from the new copies, and throws if one would get an older row
   * back. The rebuild takes them over, so that they are built once.
   *
   * @param subjects the values that no message may quote
   */
  Rebuild.Early requireNoRevival(Mentions subjects) throws IOException {
    List<SilverTable> keyed =
        pipeline().silverTables().stream()
            .filter(table -> rebuilt.contains(table.name()) && !table.contract().key().isEmpty())
            .toList();
    if (keyed.isEmpty()) {
      return Rebuild.Early.NONE;
    }
    Set<String> stale = last.staleTables().keySet();
    Set<String> names =
        keyed.stream()
            .map(Table::name)
            .filter(name -> !stale.contains(name))
            .collect(toImmutableSet());
    Lake forOld = stagingIn("_before");
    Lake forNew = stagingIn("_after");
    List<String> warnings = new CopyOnWriteArrayList<>();
    try (Ingestion old = Ingestion.asOf(last, engine, forOld);
        Ingestion erased = Ingestion.asOf(last, engine, forNew, sources);
        StaleRebuild behind = new StaleRebuild(engine, lake, last, rebuilt, sources)) {
      // This builds nothing, unless an edit, an upgrade or damage has outdated a published table.
      Execution before = Execution.preview(old, old.plan(), names, any -> {});
      Plan plan = Rebuild.planOf(erased, last, rebuilt);
      Execution after = Execution.preview(erased, plan, names, warnings::add);
      for (SilverTable table : keyed) {
        new RevivalCheck(table, engine, after.redaction(), subjects)
            .require(
                before.filesOf(table.name()),
                (stale.contains(table.name()) ? behind.stage(table) : after).filesOf(table.name()),
                table.sources().stream().anyMatch(this::losesRecords),
                pipeline().downstreamOf(rebuilt));
      }
      pipeline().outputs().forEach(after::requireBuilt);
      // Gold is built again, since a window's checkpoint would be in the wrong folder.
      return new Rebuild.Early(
          after.candidates().stream().filter(each -> each.step().table().hasContract()).toList(),
          warnings);
    } catch (RuntimeException e) {
      throw engine.discreet(Failures.explain("Cannot build the tables again", e));
    }
  }

  private boolean losesRecords(String source) {
    return sources.containsKey(source) && !sources.get(source).erased().isEmpty();
  }

  private Lake stagingIn(String folder) throws IOException {
    return new Scratch(lake, lake.staging().resolve(folder)).make(pipeline());
  }

  private PipelineSpec pipeline() {
    return engine.pipeline();
  }
}
