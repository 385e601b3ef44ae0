package dev.lakehouse.app.internal.run;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A table that a run has built, but not committed.
 *
 * @param name the name of {@code step}'s table, or of one beside it
 * @param earlier the record whose rows it keeps unchanged, if it does
 */
record Candidate(
    String name,
    Plan.Step step,
    StagedTable staged,
    @Nullable RowAccount account,
    @Nullable WindowAccount window,
    Measures measures,
    boolean repeatable,
    Optional<RunRecord.TableRecord> earlier,
    long millis) {
  /** A new version of one of a step's tables, with nothing to say about its rows. */
  static Candidate of(
      String name, Plan.Step step, StagedTable staged, boolean repeatable, long millis) {
    return new Candidate(
        name, step, staged, null, null, Measures.NONE, repeatable, Optional.empty(), millis);
  }

  Candidate with(Measures found, @Nullable RowAccount rows, @Nullable WindowAccount windows) {
    return new Candidate(name, step, staged, rows, windows, found, repeatable, earlier, millis);
  }

  String location() {
    return step.table().layer() + "/" + name;
  }

  /** Whether it is a quarantine, or holds the late or set-aside rows of a window. */
  boolean holdsRejects() {
    return !name.equals(step.table().name());
  }

  RunRecord.TableRecord record(long run, @Nullable TableVersion version) {
    TableFiles files = staged.all();
    return new RunRecord.TableRecord(
        version,
        new RunRecord.Basis(
            step.definition(),
            step.fingerprint(),
            step.expectations(),
            repeatable,
            step.table().storage().layout().arrangement(),
            !holdsRejects() && step.table().traced(),
            Revisions.CURRENT),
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
