package dev.lakehouse.app;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.core.RowCounts;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.WindowAccount;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** What a run did. */
public final class RunResult {
  /** How a run ended. One that fails throws instead, unless it keeps going. */
  public enum Status {
    /** The lake has new table versions. */
    PUBLISHED,
    /** The lake was up to date. */
    UNCHANGED,
    /**
     * A contract or an expectation was not met. Every table keeps its last version, or with {@link
     * RunOptions#keepGoing} those that are held back.
     */
    BLOCKED,
    /** Only with {@link RunOptions#keepGoing}: a source or a table has failed, and is held back. */
    FAILED
  }

  /** An input file that the run passed over, and why. */
  public record Skipped(String source, String file, String reason) {}

  /**
   * How fast a published run went.
   *
   * @param rows the records in the files that it added
   * @param quarantined by how many rows the quarantines grew
   */
  public record Batch(long rows, Duration time, long rowsPerSecond, long quarantined) {}

  private final Outcome outcome;

  RunResult(Outcome outcome) {
    this.outcome = outcome;
  }

  public Status status() {
    return Status.valueOf(outcome.status().name());
  }

  /**
   * The run's number in the run log; if unchanged, the number of the run that stands. It is empty
   * for a run that was blocked before it touched the lake.
   */
  public OptionalLong run() {
    return outcome.run();
  }

  /**
   * The number of rows of each table. For a run that published none, those of the tables that it
   * held back.
   */
  public Map<String, Long> rows() {
    return ImmutableMap.copyOf(Maps.transformValues(outcome.tables(), RunRecord.TableRecord::rows));
  }

  /** The counts of each silver table. */
  public Map<String, RowCounts> counts() {
    return ImmutableMap.copyOf(
        Maps.transformValues(
            outcome.accounts(),
            account ->
                new RowCounts(
                    account.read(),
                    account.accepted(),
                    account.quarantined(),
                    account.filtered(),
                    account.duplicates(),
                    account.deleted())));
  }

  /**
   * For each silver table, its counts in detail: the reasons for quarantine, and what was filled
   * in.
   */
  public Map<String, RowAccount> accounts() {
    return outcome.accounts();
  }

  /** For each window table, where its source's rows went and where its stream stands. */
  public Map<String, WindowAccount> windows() {
    return outcome.windows();
  }

  /** The tables whose rows this run built or updated. */
  public List<String> built() {
    return outcome.record().stream()
        .flatMap(
            run ->
                Maps.filterValues(outcome.tables(), table -> table.builtInRun() == run.run())
                    .keySet()
                    .stream())
        .toList();
  }

  /** The names of the files that the run landed. */
  public List<String> landed() {
    return outcome.sources().values().stream().flatMap(source -> source.landed().stream()).toList();
  }

  public List<Skipped> skipped() {
    List<Skipped> all = new ArrayList<>();
    outcome
        .sources()
        .forEach(
            (source, record) ->
                record.skipped().forEach((file, why) -> all.add(new Skipped(source, file, why))));
    return List.copyOf(all);
  }

  /** The records of erased subjects that the run kept from landing. */
  public long erased() {
    return outcome.record().map(RunRecord::erased).orElse(0L);
  }

  /** The files and database tables that the run exported to. */
  public List<String> exported() {
    return List.copyOf(outcome.exported());
  }

  /** Empty unless the run published. */
  public Optional<Batch> batch() {
    return outcome
        .record()
        .flatMap(
            run ->
                Optional.ofNullable(run.pace())
                    .map(
                        pace ->
                            new Batch(
                                pace.rows(),
                                Duration.ofMillis(run.millis()),
                                pace.rowsPerSecond(),
                                pace.quarantined())));
  }

  /**
   * With {@link RunOptions#keepGoing}, why each table and source was held back. If the run has
   * published other tables, it has a {@link #batch}, and the next number in the run log has its
   * problems and its rejected rows.
   */
  public Map<String, String> heldBack() {
    return ImmutableMap.copyOf(outcome.heldBack());
  }

  /** Why the run was blocked or has failed, and what to do about it. */
  public List<String> problems() {
    return outcome.problems();
  }

  /** What the run guessed or mended in new files, and the new columns that they have. */
  public List<String> warnings() {
    return List.copyOf(outcome.warnings());
  }

  @Override
  public String toString() {
    return status() + " " + rows() + (problems().isEmpty() ? "" : " " + problems());
  }
}
