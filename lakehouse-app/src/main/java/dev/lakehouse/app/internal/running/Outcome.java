package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * How a run ended, if it did not throw.
 *
 * @param heldBack with {@code --keep-going}, why each table and source did not go on with the
 *     others
 */
@RecordBuilder
public record Outcome(
    Status status,
    OptionalLong run,
    Map<String, SourceRecord> sources,
    Map<String, TableRecord> tables,
    List<String> exported,
    List<String> problems,
    Map<String, String> heldBack,
    List<String> warnings,
    Optional<RunRecord> record)
    implements OutcomeBuilder.With {

  public Outcome {
    tables = Maps.filterKeys(tables, name -> !Table.isInternal(name));
  }

  /** The run's status as users see it. */
  public enum Status {
    PUBLISHED,
    UNCHANGED,
    BLOCKED,
    FAILED
  }

  /** A run that wrote nothing, and so has no number. */
  static Outcome unrecorded(Holds holds, List<String> warnings) {
    List<String> problems = holds.isStopped() ? holds.refusals() : holds.problems();
    return new Outcome(
        holds.hasFailed() ? Status.FAILED : problems.isEmpty() ? Status.UNCHANGED : Status.BLOCKED,
        OptionalLong.empty(),
        Map.of(),
        Map.of(),
        List.of(),
        problems,
        holds.heldBack(),
        warnings,
        Optional.empty());
  }

  /** Returns this outcome for a run that has left this record. */
  Outcome recordedAs(RunRecord done) {
    return withStatus(problems.isEmpty() ? Status.PUBLISHED : status)
        .withRun(OptionalLong.of(done.run()))
        .withSources(done.sources())
        .withTables(done.tables())
        .withRecord(Optional.of(done));
  }

  /** A run that keeps going may publish although it has problems. */
  public boolean hasPublished() {
    return record.filter(done -> done.status() == RunRecord.Status.PUBLISHED).isPresent();
  }

  /** Whether its tables are those that readers get. */
  public boolean stands() {
    return problems.isEmpty() || hasPublished();
  }

  /** Whether a problem has stopped the whole run, and not only what depends on it. */
  boolean holdsAllBack() {
    return !stands() && heldBack.isEmpty();
  }

  /** Whether a problem has kept this file of its batch out of the published tables. */
  public boolean refuses(Arrival file) {
    return heldBack.isEmpty() ? !problems.isEmpty() : heldBack.containsKey(file.source());
  }

  /** The account of each window table. */
  public ImmutableMap<String, WindowAccount> windows() {
    return ImmutableMap.copyOf(
        Maps.transformValues(
            Maps.filterValues(tables, table -> table.window() != null),
            table -> requireNonNull(table.window())));
  }

  /** The account of each silver table. */
  public ImmutableMap<String, RowAccount> accounts() {
    return ImmutableMap.copyOf(
        Maps.transformValues(
            Maps.filterValues(tables, table -> table.account() != null),
            table -> requireNonNull(table.account())));
  }
}
