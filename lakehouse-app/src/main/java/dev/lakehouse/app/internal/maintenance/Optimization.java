package dev.lakehouse.app.internal.maintenance;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.internal.planning.Arrangement;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Publisher;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.result.OptimizeResult;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.core.LakehouseException;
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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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
    LakeView latest = LakeView.latest(pipeline);
    List<String> wanted = names.stream().map(latest::resolveTable).toList();
    try (Workspace workspace = Ownership.open(pipeline, lake)) {
      RunRecord last = lastPublished(lake);
      List<String> skipped = new ArrayList<>();
      PublishedTables.requireSoundLogs(pipeline, lake);
      List<Arrangement> due = new ArrayList<>();
      Map<String, StagedTable> repaired = new HashMap<>();
      for (Arrangement table : arrangements(pipeline, new TableStore(lake), last, wanted)) {
        if (!table.isPossible()) {
          skipped.add(table.name());
          continue;
        }
        table
            .repairMetadata(lake, workspace.staging())
            .ifPresent(staged -> repaired.put(table.name(), staged));
        if (table.needsRewrite() || repaired.containsKey(table.name())) {
          due.add(table);
        }
      }
      if (due.isEmpty()) {
        return new OptimizeResult(last.run(), List.of(), skipped, List.of());
      }
      Transaction transaction = new Transaction(lake, pipeline.project()::descriptionsOf);
      List<String> warnings =
          new PublishedTables(
                  lake,
                  Optional.of(last),
                  name -> due.stream().anyMatch(table -> table.name().equals(name)))
              .outsideChanges();
      Supplier<SparkSession> spark =
          Suppliers.memoize(() -> Sessions.workingCopy(call.sessions().get()));
      for (Arrangement table : due) {
        StagedTable staged =
            rewrite(
                table,
                Optional.ofNullable(repaired.get(table.name())),
                spark,
                workspace,
                call.observer());
        TableFiles files = staged.all();
        transaction.add(
            table.name(),
            requireNonNull(table.record().version()).location(),
            staged,
            version ->
                table
                    .record()
                    .optimized(
                        transaction.run(),
                        version,
                        files.files().size(),
                        files.bytes(),
                        table.table().storage().layout().arrangement()));
      }
      // An export is sorted by its table's layout, so the next run writes it again.
      Map<String, String> exports =
          Maps.filterKeys(
              last.exports(),
              key ->
                  due.stream()
                      .noneMatch(table -> table.isEdited() && key.startsWith(table.name() + ".")));
      RunRecord record =
          new Publisher(pipeline, transaction, started, warnings)
              .republish(Operation.OPTIMIZE, last, exports);
      return new OptimizeResult(record.run(), rewritten(last, record), skipped, record.warnings());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  private static RunRecord lastPublished(Lake lake) {
    return lake.runs()
        .last(RunRecord.Status.PUBLISHED)
        .orElseThrow(
            () ->
                LakehouseException.failed(
                    "No run has published tables in " + lake.root() + ". Run the pipeline first."));
  }

  private static List<OptimizeResult.Rewritten> rewritten(RunRecord before, RunRecord after) {
    List<OptimizeResult.Rewritten> tables = new ArrayList<>();
    after
        .tables()
        .forEach(
            (name, now) -> {
              if (Objects.equals(now.optimizedInRun(), after.run())) {
                TableRecord then = requireNonNull(before.tables().get(name));
                tables.add(
                    new OptimizeResult.Rewritten(
                        name, now.rows(), then.files(), now.files(), then.bytes(), now.bytes()));
              }
            });
    return tables;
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

  private static StagedTable rewrite(
      Arrangement table,
      Optional<StagedTable> repaired,
      Supplier<SparkSession> spark,
      Workspace workspace,
      RunObserver observer) {
    try (Activity unused = observer.begin("Optimizing " + table.name(), 0)) {
      if (!table.needsRewrite()) {
        return repaired.orElseThrow();
      }
      StagedTable rows = table.stage(spark.get(), workspace.staging());
      return repaired.map(rows::keepingAs).orElse(rows);
    } catch (Exception e) {
      throw Failures.explain("Cannot optimize table " + Words.quote(table.name()), e);
    }
  }
}
