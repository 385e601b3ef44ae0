package dev.lakehouse.app;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.RowCounts;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a run did. Read it, and do not make one: a release may add components.
 *
 * @param run its number in the run log; if unchanged, the number of the run that stands. It is
 *     empty for a run that was blocked before it touched the lake
 * @param rows the number of rows of each table. For a run that published none, those of the tables
 *     that it held back
 * @param accounts for each silver table, its counts in detail: the reasons for quarantine, and what
 *     was filled in
 * @param windows for each window table, where its source's rows went and where its stream stands
 * @param built the tables whose rows it built or updated
 * @param kept the readers of a changed table that needed no building, since what they read of it is
 *     the same
 * @param failures the tables such as {@code customers_failures}, which the blocked run has
 * @param landed the names of the files that it landed
 * @param erased the records of erased subjects that it kept from landing
 * @param exported the files and database tables that it exported to
 * @param batch empty unless it published
 * @param heldBack with {@link RunOptions#keepGoing}, why each table and source was held back. If
 *     the run has published other tables, it has a {@code batch}, and the next number in the run
 *     log has its problems and its rejected rows
 * @param problems why it was blocked or has failed, and what to do about it
 * @param warnings what it guessed or mended in new files, and the new columns that they have
 */
public record RunResult(
    Status status,
    OptionalLong run,
    Map<String, Long> rows,
    Map<String, RowAccount> accounts,
    Map<String, WindowAccount> windows,
    List<String> built,
    List<String> kept,
    List<String> failures,
    List<String> landed,
    List<Skipped> skipped,
    long erased,
    List<String> exported,
    Optional<Batch> batch,
    Map<String, String> heldBack,
    List<String> problems,
    List<String> warnings) {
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

  static RunResult of(Outcome outcome) {
    Optional<RunRecord> record = outcome.record();
    long number = record.map(RunRecord::run).orElse(-1L);
    List<Skipped> skipped = new ArrayList<>();
    for (Map.Entry<String, RunRecord.SourceRecord> source : outcome.sources().entrySet()) {
      Map<String, String> reasons = source.getValue().skipped();
      reasons.forEach((file, why) -> skipped.add(new Skipped(source.getKey(), file, why)));
    }
    Status untroubled = record.isPresent() ? Status.PUBLISHED : Status.UNCHANGED;
    Status troubled = outcome.hasFailed() ? Status.FAILED : Status.BLOCKED;
    return new RunResult(
        outcome.problems().isEmpty() ? untroubled : troubled,
        outcome.shown().stream().mapToLong(RunRecord::run).findFirst(),
        byTable(outcome, RunRecord.TableRecord::rows),
        byTable(outcome, RunRecord.TableRecord::account),
        byTable(outcome, RunRecord.TableRecord::window),
        List.copyOf(
            Maps.filterValues(outcome.tables(), table -> table.builtInRun() == number).keySet()),
        outcome.kept(),
        outcome.failures(),
        outcome.sources().values().stream().flatMap(source -> source.landed().stream()).toList(),
        List.copyOf(skipped),
        record.map(RunRecord::erased).orElse(0L),
        List.copyOf(outcome.exported()),
        record.flatMap(RunResult::batchOf),
        ImmutableMap.copyOf(outcome.heldBack()),
        List.copyOf(outcome.problems()),
        List.copyOf(outcome.warnings()));
  }

  /** A table that lacks the {@code part} is left out. */
  private static <T> Map<String, T> byTable(
      Outcome outcome, Function<RunRecord.TableRecord, @Nullable T> part) {
    return ImmutableMap.copyOf(
        Maps.filterValues(Maps.transformValues(outcome.tables(), part::apply), Objects::nonNull));
  }

  private static Optional<Batch> batchOf(RunRecord run) {
    Duration time = Duration.ofMillis(run.millis());
    return Optional.ofNullable(run.pace())
        .map(pace -> new Batch(pace.rows(), time, pace.rowsPerSecond(), pace.quarantined()));
  }

  /** The counts of each silver table. */
  public Map<String, RowCounts> counts() {
    return ImmutableMap.copyOf(
        Maps.transformValues(
            accounts,
            account ->
                new RowCounts(
                    account.read(),
                    account.accepted(),
                    account.quarantined(),
                    account.filtered(),
                    account.duplicates(),
                    account.deleted())));
  }

  @Override
  public String toString() {
    return status() + " " + rows() + (problems().isEmpty() ? "" : " " + problems());
  }
}
