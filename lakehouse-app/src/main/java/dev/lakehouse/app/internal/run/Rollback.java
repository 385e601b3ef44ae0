package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * Publishes the tables of an earlier run again, as a new run. No data is copied, and bronze stays
 * as it is.
 */
public final class Rollback {
  private Rollback() {}

  /** {@code sessions} is asked only if there are exports to write. */
  public static RunRecord apply(Pipeline pipeline, long number, Supplier<SparkSession> sessions) {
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
    Exports.checkPaths(pipeline, lake);
    try (Workspace workspace = Ownership.open(pipeline, lake);
        Exports exports =
            new Exports(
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
      long run = lake.runs().nextNumber();
      Map<String, TableFiles> files =
          ImmutableMap.copyOf(Maps.transformValues(target.tables(), store::readWhole));
      Map<String, TableStore.Commit> commits = new LinkedHashMap<>();
      for (Map.Entry<String, TableFiles> table : files.entrySet()) {
        TableVersion version =
            requireNonNull(requireNonNull(target.tables().get(table.getKey())).version());
        commits.put(
            table.getKey(),
            store.prepare(
                version.location(),
                StagedTable.keeping(
                    version.format(),
                    table.getValue(),
                    workspace.staging().resolve(table.getKey())),
                run));
      }
      if (!exports.areUpToDate()) {
        exports.write(
            Sessions.workingCopy(sessions.get()),
            name -> requireNonNull(files.get(name)),
            workspace.staging(),
            RunObserver.SILENT);
      }
      Map<String, TableRecord> tables = new LinkedHashMap<>();
      for (Map.Entry<String, TableStore.Commit> commit : commits.entrySet()) {
        tables.put(
            commit.getKey(),
            requireNonNull(target.tables().get(commit.getKey())).at(commit.getValue().complete()));
      }
      RunRecord record =
          RunRecord.withoutInput(
              run,
              target,
              number,
              started,
              tables,
              exports.stamps(),
              Publisher.portable(warnings, pipeline),
              Release.VERSION);
      lake.runs().add(record);
      exports.publish();
      return record;
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }
}
