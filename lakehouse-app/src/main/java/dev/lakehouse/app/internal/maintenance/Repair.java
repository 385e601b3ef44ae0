package dev.lakehouse.app.internal.maintenance;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.maintenance.Restoration.Harm;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Salvage;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.table.committing.TableCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * What mending a lake came to. Files are mended first, from their second copies or the input, and
 * then the tables that still lack something are built again.
 *
 * @param mended each damaged file, and what was done about it
 * @param losses what cannot be brought back, in whole sentences
 * @param aside where the damaged files are now
 */
public record Repair(
    Map<Damage, String> mended,
    Restoration.Result tables,
    List<String> losses,
    Optional<Path> aside) {
  /** {@code sessions} is asked only if there is a table to build. */
  public static Repair run(
      PipelineFile file,
      PipelineSpec pipeline,
      Supplier<SparkSession> sessions,
      boolean onCluster,
      RunObserver observer) {
    Inspection deep = new Inspection(pipeline, /* deep= */ true);
    Lake lake = deep.lake();
    try (Workspace workspace = Ownership.open(pipeline, lake)) {
      Salvage salvage = new Salvage(workspace);
      Map<Damage, String> mended = new LinkedHashMap<>();
      Map<String, Harm> harm;
      try (RunObserver.Activity unused = observer.begin("Checking the lake", 0)) {
        // Mending one file can bring others to light, as a ledger does its copies.
        List<Finding> findings = deep.files();
        while (mend(findings, mended, salvage)) {
          findings = new Inspection(pipeline, /* deep= */ false).files();
        }
        new TableCheck(lake).abandonBrokenLogs(salvage);
        harm = deep.tables(List.of());
      }
      Optional<RunRecord> last = deep.published();
      mended.putAll(new Inspection.Result(last, List.of(), harm, List.of()).remedies());
      Restoration.Result tables =
          last.isEmpty()
              ? new Restoration.Result(Optional.empty(), List.of())
              : new Restoration(pipeline, workspace, salvage, last.get(), harm)
                  .apply(file, sessions, onCluster, observer);
      return new Repair(mended, tables, salvage.losses(), salvage.folder());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** Each file is mended once. Says whether any was. */
  private static boolean mend(List<Finding> findings, Map<Damage, String> mended, Salvage salvage)
      throws IOException {
    Set<Path> done = mended.keySet().stream().map(Damage::file).collect(toImmutableSet());
    List<Finding> fresh =
        findings.stream().filter(finding -> !done.contains(finding.damage().file())).toList();
    for (Finding finding : fresh) {
      finding.mend().apply(salvage);
      mended.put(finding.damage(), finding.remedy());
    }
    return !fresh.isEmpty();
  }
}
