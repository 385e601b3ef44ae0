package dev.lakehouse.app.internal.maintenance;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.planning.Arrangement;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Publisher;
import dev.lakehouse.app.result.OptimizeResult;
import dev.lakehouse.app.result.OptimizeResult.Rewritten;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/** Compacts and orders the published tables. Their rows stay as they are. */
public final class Optimization {
  private Optimization() {}

  /** No {@code names} mean all tables. Spark starts only if there is one to write. */
  public static OptimizeResult run(Invocation call, List<String> names) {
    PipelineSpec pipeline = call.pipeline();
    Instant started = Instant.now();
    Lake lake = Lake.at(pipeline.lake());
    List<String> wanted = names.stream().map(LakeView.latest(pipeline)::resolveTable).toList();
    try (Workspace workspace = Ownership.open(pipeline, lake)) {
      RunRecord last = lake.runs().requirePublished();
      PublishedTables.requireSoundLogs(pipeline, lake);
      Transaction transaction = new Transaction(lake, pipeline.project()::descriptionsOf);
      Supplier<SparkSession> spark =
          Suppliers.memoize(() -> Sessions.workingCopy(call.sessions().get()));
      List<String> skipped = new ArrayList<>();
      Map<String, Rewritten> rewritten = new LinkedHashMap<>();
      Map<String, String> exports = new LinkedHashMap<>(last.exports());
      for (Arrangement table : arrangements(pipeline, new TableStore(lake), last, wanted)) {
        if (!table.isPossible()) {
          skipped.add(table.name());
          continue;
        }
        Optional<StagedTable> staged = stage(table, spark, workspace, call.observer());
        if (staged.isPresent()) {
          rewritten.put(table.name(), add(table, staged.get(), transaction));
        }
        if (table.isEdited()) {
          // An export is sorted by its table's layout, so the next run writes it again.
          exports.keySet().removeIf(key -> key.startsWith(table.name() + "."));
        }
      }
      if (rewritten.isEmpty()) {
        return new OptimizeResult(last.run(), List.of(), skipped, List.of());
      }
      List<String> warnings =
          new PublishedTables(lake, Optional.of(last), rewritten::containsKey).outsideChanges();
      RunRecord record =
          new Publisher(pipeline, transaction, started, warnings)
              .republish(Operation.OPTIMIZE, last, exports);
      return new OptimizeResult(
          record.run(), List.copyOf(rewritten.values()), skipped, record.warnings());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** The published tables that are wanted; all of them if none is named. */
  private static List<Arrangement> arrangements(
      PipelineSpec pipeline, TableStore store, RunRecord last, List<String> wanted) {
    List<Arrangement> all = new ArrayList<>();
    for (Table table : pipeline.tables()) {
      for (String name : table.outputs()) {
        TableRecord record = last.tables().get(name);
        if (record != null && (wanted.isEmpty() || wanted.contains(name))) {
          all.add(new Arrangement(table, name, record, store.readWhole(record)));
        }
      }
    }
    return all;
  }

  /** Empty if the table's files need no change. */
  private static Optional<StagedTable> stage(
      Arrangement table,
      Supplier<SparkSession> spark,
      Workspace workspace,
      ProgressListener observer)
      throws IOException {
    Optional<StagedTable> repaired = table.repairMetadata(workspace.lake(), workspace.staging());
    if (!table.needsRewrite()) {
      return repaired;
    }
    try (Activity unused = observer.begin("Optimizing " + table.name(), 0)) {
      StagedTable rows = table.stage(spark.get(), workspace.staging());
      return Optional.of(repaired.map(rows::keepingAs).orElse(rows));
    } catch (Exception e) {
      throw Failures.explain("Cannot optimize table " + Words.quote(table.name()), e);
    }
  }

  private static Rewritten add(Arrangement table, StagedTable staged, Transaction transaction)
      throws IOException {
    TableRecord then = table.record();
    TableFiles files = staged.all();
    TableRecord now =
        then.withBasis(then.basis().withArrangement(table.table().storage().layout().arrangement()))
            .withOptimizedInRun(transaction.run())
            .withFiles(files.files().size())
            .withBytes(files.bytes());
    transaction.add(
        table.name(), requireNonNull(then.version()).location(), staged, now::withVersion);
    return new Rewritten(
        table.name(), now.rows(), then.files(), now.files(), then.bytes(), now.bytes());
  }
}
