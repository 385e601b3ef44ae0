package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.checking.Gate;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.checking.Measures;
import dev.lakehouse.app.internal.migration.Revisions;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A table that a run has built, but not committed.
 *
 * @param name the name of {@code step}'s table, or of one beside it
 * @param earlier the record whose rows it keeps unchanged, if it does
 */
public record Candidate(
    String name,
    Plan.Entry step,
    StagedTable staged,
    @Nullable RowAccount account,
    @Nullable WindowAccount window,
    Measures measures,
    boolean repeatable,
    @Nullable Map<String, String> obstacles,
    @Nullable List<String> sensitive,
    @Nullable Externals externals,
    Optional<RunRecord.TableRecord> earlier,
    long millis) {

  public String location() {
    return step.table().layer() + "/" + name;
  }

  boolean isBeside() {
    return !name.equals(step.table().name());
  }

  /** Whether it is a quarantine, or holds the late or set-aside rows of a window. */
  boolean holdsRejects() {
    return step.table().rejects().contains(name);
  }

  /** Holds the table to all its expectations but the assertions. */
  GateResult judge(Gate gate, Plan plan) {
    return gate.judge(
        step.table(),
        new Gate.Figures(
            staged.rows(),
            plan.last(name).map(RunRecord.TableRecord::rows).orElse(0L),
            account,
            plan.last(name).map(RunRecord.TableRecord::account).orElse(null),
            measures));
  }

  public RunRecord.TableRecord record(long run, @Nullable TableVersion version) {
    TableFiles files = staged.all();
    return new RunRecord.TableRecord(
        version,
        new RunRecord.Basis(
            step.hashes().definition(),
            step.hashes().fingerprint(),
            step.hashes().expectations(),
            repeatable,
            step.table().storage().layout().arrangement(),
            !isBeside() && step.table().traced(),
            Revisions.CURRENT,
            obstacles,
            sensitive,
            externals),
        earlier.map(RunRecord.TableRecord::inputs).orElse(InputVersions.NONE),
        earlier.map(RunRecord.TableRecord::builtInRun).orElse(run),
        null,
        millis,
        staged.rows(),
        files.files().size(),
        files.bytes(),
        account,
        window,
        measures.newest());
  }
}
