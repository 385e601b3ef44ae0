package dev.lakehouse.app.internal.maintenance;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.maintenance.Restoration.Harm;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.app.result.RepairResult;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Salvage;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.table.committing.TableCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Mends a lake: first its files, from their second copies or the input, and then the tables that
 * still lack something.
 */
public final class Repair {
  private Repair() {}

  /** Repairs the lake. Spark starts only if there is a table to build. */
  public static RepairResult run(Invocation call) {
    PipelineSpec pipeline = call.pipeline();
    Inspection deep = new Inspection(pipeline, /* deep= */ true);
    Lake lake = deep.lake();
    try (Workspace workspace = Ownership.open(pipeline, lake)) {
      Salvage salvage = new Salvage(workspace);
      List<Finding> mended = new ArrayList<>();
      Map<String, Harm> harm;
      try (Activity unused = call.observer().begin("Checking the lake", 0)) {
        // Mending one file can bring others to light, as a ledger does its copies.
        List<Finding> findings = deep.files();
        while (mend(findings, mended, salvage)) {
          findings = new Inspection(pipeline, /* deep= */ false).files();
        }
        new TableCheck(lake).abandonBrokenLogs(salvage);
        harm = deep.tables(List.of());
      }
      Optional<Restoration> tables =
          deep.published().map(last -> new Restoration(call, workspace, salvage, last, harm));
      Optional<RunRecord> run = tables.isEmpty() ? Optional.empty() : tables.get().apply();
      return new RepairResult(
          Inspection.damageOf(mended, harm),
          run.stream().mapToLong(RunRecord::run).findFirst(),
          tables.map(Restoration::rebuilt).orElse(List.of()),
          salvage.losses(),
          salvage.folder(),
          run.map(RunRecord::warnings).orElse(List.of()));
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  /** Each file is mended once. Says whether any was. */
  private static boolean mend(List<Finding> findings, List<Finding> mended, Salvage salvage)
      throws IOException {
    Set<Path> done =
        mended.stream().map(finding -> finding.damage().file()).collect(toImmutableSet());
    List<Finding> fresh =
        findings.stream().filter(finding -> !done.contains(finding.damage().file())).toList();
    for (Finding finding : fresh) {
      finding.mend().accept(salvage);
      mended.add(finding);
    }
    return !fresh.isEmpty();
  }
}
