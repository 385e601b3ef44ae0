package dev.lakehouse.app.internal.maintenance;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.exporting.DatabaseExports;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.running.Publisher;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.RollbackResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * Publishes the tables of an earlier run again, as a new run. No data is copied, and bronze stays
 * as it is.
 */
public final class Rollback {
  private Rollback() {}

  /**
   * The published run before the last one that took in input or an edit. A rollback counts as the
   * run that it brought back, so each one goes a step further.
   */
  public static long previous(Lake lake) {
    long undone = Long.MAX_VALUE;
    boolean isFound = false;
    for (RunRecord run : (Iterable<RunRecord>) lake.runs().newestFirst()::iterator) {
      if (run.status() != RunRecord.Status.PUBLISHED || run.run() > undone) {
        continue;
      }
      if (isFound) {
        return run.run();
      }
      if (run.restores() != null) {
        undone = run.restores();
      } else {
        isFound = !run.operation().isMaintenance();
      }
    }
    throw LakehouseException.failed(
        "The lake at "
            + lake.root()
            + " has no earlier published run to go back to. See its history.");
  }

  /** {@code sessions} is asked only if there are exports to write. */
  public static RollbackResult apply(
      PipelineSpec pipeline, long number, Supplier<SparkSession> sessions) {
    Instant started = Instant.now();
    Lake lake = Lake.at(pipeline.lake());
    RunRecord target = lake.runs().require(number);
    if (target.status() != RunRecord.Status.PUBLISHED) {
      throw LakehouseException.invalid(
          "Run "
              + number
              + " is recorded as "
              + target.status().key()
              + ", and published no tables. Choose a published one from history.");
    }
    Optional<RunRecord> erasure =
        lake.runs()
            .newestFirst()
            .takeWhile(later -> later.run() > number)
            .filter(RunRecord::wasErasure)
            .findFirst();
    if (erasure.isPresent()) {
      throw LakehouseException.failed(
          "Run "
              + erasure.get().run()
              + " erased records, and with them the earlier versions of their tables. Choose that run or a later one.");
    }
    long lastPurge = ErasedSubjects.lastPurgeOf(lake);
    if (number < lastPurge) {
      throw LakehouseException.failed(
          "Run "
              + lastPurge
              + " deleted the earlier versions of some tables, for a new mask or a purged file. Choose that run or a later one.");
    }
    Exports.checkPaths(pipeline, lake);
    try (Workspace workspace = Ownership.open(pipeline, lake);
        Exports exports =
            new Exports(
                pipeline,
                pipeline.tables().stream()
                    .filter(table -> target.tables().containsKey(table.name()))
                    .toList(),
                Set.of(),
                Map.of())) {
      PublishedTables standing =
          new PublishedTables(
              lake, lake.runs().last(RunRecord.Status.PUBLISHED), target.tables()::containsKey);
      standing.requireSoundLogs();
      List<String> warnings =
          Lists.newArrayList(
              Iterables.concat(standing.outsideChanges(), exports.overwritten(pipeline, lake)));
      TableStore store = new TableStore(lake);
      Transaction transaction = new Transaction(lake, pipeline.project()::descriptionsOf);
      Map<String, TableFiles> files =
          ImmutableMap.copyOf(Maps.transformValues(target.tables(), store::readWhole));
      for (Map.Entry<String, TableRecord> table : target.tables().entrySet()) {
        String name = table.getKey();
        TableVersion version = requireNonNull(table.getValue().version());
        StagedTable again =
            StagedTable.keeping(
                version.format(),
                requireNonNull(files.get(name)),
                workspace.staging().resolve(name));
        transaction.add(name, version.location(), again, table.getValue()::withVersion);
      }
      exports.write(
          () -> Sessions.workingCopy(sessions.get()),
          name -> requireNonNull(files.get(name)),
          workspace.staging(),
          ProgressListener.SILENT,
          Exports.STOP);
      RunRecord record =
          new Publisher(pipeline, transaction, started, warnings)
              .republish(Operation.ROLLBACK, target, exports.stamps());
      exports.publish();
      new DatabaseExports(pipeline, lake)
          .catchUp(/* looks= */ false, Set.of(), ProgressListener.SILENT);
      return new RollbackResult(record.run(), number, record.warnings());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }
}
