package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * What compacting and ordering the published tables came to. Their rows stay as they are.
 *
 * @param after empty if there was nothing to do
 * @param skipped the tables whose layout only a run can give them
 */
public record Optimization(RunRecord before, Optional<RunRecord> after, List<String> skipped) {
  /** No {@code names} mean all tables. {@code sessions} is asked only if there is one to write. */
  public static Optimization run(
      Pipeline pipeline,
      List<String> names,
      Supplier<SparkSession> sessions,
      RunObserver observer) {
    Instant started = Instant.now();
    Lake lake = Lake.at(pipeline.lake());
    LakeView latest = LakeView.latest(pipeline);
    List<String> wanted = names.stream().map(latest::resolveTable).toList();
    try (Workspace workspace = Ownership.open(pipeline, lake)) {
      RunRecord last =
          lake.runs()
              .last(RunRecord.Status.PUBLISHED)
              .orElseThrow(
                  () ->
                      LakehouseException.failed(
                          "No run has published tables in "
                              + lake.root()
                              + ". Run the pipeline first."));
      List<String> skipped = new ArrayList<>();
      PublishedTables.requireSoundLogs(pipeline, lake);
      List<Arrangement> due = new ArrayList<>();
      Map<String, StagedTable> refitted = new HashMap<>();
      for (Arrangement table : arrangements(pipeline, new TableStore(lake), last, wanted)) {
        if (!table.isPossible()) {
          skipped.add(table.name());
          continue;
        }
        table
            .refit(lake, workspace.staging())
            .ifPresent(staged -> refitted.put(table.name(), staged));
        if (table.needsRewrite() || refitted.containsKey(table.name())) {
          due.add(table);
        }
      }
      if (due.isEmpty()) {
        return new Optimization(last, Optional.empty(), skipped);
      }
      long run = lake.runs().nextNumber();
      List<String> warnings =
          new PublishedTables(
                  lake,
                  Optional.of(last),
                  name -> due.stream().anyMatch(table -> table.name().equals(name)))
              .outsideChanges();
      Map<String, TableRecord> tables = new LinkedHashMap<>(last.tables());
      tables.putAll(
          rewrite(
              due,
              refitted,
              Suppliers.memoize(() -> Sessions.workingCopy(sessions.get())),
              workspace,
              run,
              observer));
      // An export is sorted by its table's layout, so the next run writes it again.
      Map<String, String> exports =
          Maps.filterKeys(
              last.exports(),
              key ->
                  due.stream()
                      .noneMatch(table -> table.isEdited() && key.startsWith(table.name() + ".")));
      RunRecord record =
          RunRecord.withoutInput(
              run,
              last,
              null,
              started,
              tables,
              exports,
              Publisher.portable(warnings, pipeline),
              Release.VERSION);
      lake.runs().add(record);
      return new Optimization(last, Optional.of(record), skipped);
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** A table that was written again. */
  public record Change(String name, TableRecord before, TableRecord after) {}

  public List<Change> changes() {
    List<Change> changes = new ArrayList<>();
    if (after.isPresent()) {
      for (Map.Entry<String, TableRecord> table : after.get().tables().entrySet()) {
        if (Objects.equals(table.getValue().optimizedInRun(), after.get().run())) {
          changes.add(
              new Change(
                  table.getKey(),
                  requireNonNull(before.tables().get(table.getKey())),
                  table.getValue()));
        }
      }
    }
    return changes;
  }

  /** The published tables that are wanted; all of them if none is named. */
  private static List<Arrangement> arrangements(
      Pipeline pipeline, TableStore store, RunRecord last, List<String> wanted) {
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

  /** Stages every table before it commits the first. */
  private static Map<String, TableRecord> rewrite(
      List<Arrangement> due,
      Map<String, StagedTable> refitted,
      Supplier<SparkSession> spark,
      Workspace workspace,
      long run,
      RunObserver observer)
      throws IOException {
    List<StagedTable> staged = new ArrayList<>();
    List<TableStore.Commit> commits = new ArrayList<>();
    for (Arrangement table : due) {
      try (RunObserver.Activity unused = observer.begin("Optimizing " + table.name(), 0)) {
        Optional<StagedTable> refit = Optional.ofNullable(refitted.get(table.name()));
        StagedTable rows =
            table.needsRewrite()
                ? table.stage(spark.get(), workspace.staging())
                : refit.orElseThrow();
        staged.add(table.needsRewrite() ? refit.map(rows::keepingAs).orElse(rows) : rows);
      } catch (Exception e) {
        throw Failures.explain("Cannot optimize table " + Words.quote(table.name()), e);
      }
      commits.add(
          new TableStore(workspace.lake())
              .prepare(
                  requireNonNull(table.record().version()).location(),
                  staged.get(staged.size() - 1),
                  run));
    }
    Map<String, TableRecord> records = new LinkedHashMap<>();
    for (int i = 0; i < due.size(); i++) {
      Arrangement table = due.get(i);
      TableFiles files = staged.get(i).all();
      records.put(
          table.name(),
          table
              .record()
              .optimized(
                  run,
                  commits.get(i).complete(),
                  files.files().size(),
                  files.bytes(),
                  table.table().storage().layout().arrangement()));
    }
    return records;
  }
}
