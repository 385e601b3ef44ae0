package dev.lakehouse.app.internal.running;

import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How a run ended, if it did not throw.
 *
 * @param record the one that it has left in the run log
 * @param shown the run whose tables are reported: its own, the one that stands if it had no work,
 *     or the purge that ended it
 * @param kept the tables whose steps have found nothing that would change them
 * @param failures the tables of the rows that have failed a check
 * @param heldBack with {@code --keep-going}, why each table and source did not go on with the
 *     others
 */
@RecordBuilder
public record Outcome(
    Optional<RunRecord> record,
    Optional<RunRecord> shown,
    boolean hasFailed,
    List<String> exported,
    List<String> kept,
    List<String> failures,
    List<String> problems,
    Map<String, String> heldBack,
    List<String> warnings)
    implements OutcomeBuilder.With {

  /** A run that wrote nothing, and so has no number. */
  static Outcome unrecorded(Holds holds, List<String> warnings) {
    List<String> problems = holds.isStopped() ? holds.refusals() : holds.problems();
    return new Outcome(
        Optional.empty(),
        Optional.empty(),
        holds.hasFailed(),
        List.of(),
        List.of(),
        List.of(),
        problems,
        holds.heldBack(),
        warnings);
  }

  /** Returns this outcome for a run that has left this record. */
  Outcome recordedAs(RunRecord done) {
    return withRecord(Optional.of(done)).withShown(Optional.of(done));
  }

  public Map<String, SourceRecord> sources() {
    return shown.map(RunRecord::sources).orElse(Map.of());
  }

  /** The tables that users see. */
  public Map<String, TableRecord> tables() {
    return Maps.filterKeys(
        shown.map(RunRecord::tables).orElse(Map.of()), name -> !Table.isInternal(name));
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
}
