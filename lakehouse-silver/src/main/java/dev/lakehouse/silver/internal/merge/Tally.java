package dev.lakehouse.silver.internal.merge;

import static java.util.Comparator.comparingInt;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Note;
import dev.lakehouse.silver.internal.merge.Batches.FileCounts;
import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.sql.types.StructType;

/** What one task, or all of them together, did with judged rows. */
final class Tally implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int watchedColumns;
  private final Map<String, Long> reasons = new HashMap<>();

  /** By the code of a {@link Note}. */
  final Map<String, Long> notes = new HashMap<>();

  final Map<Long, FileCounts> byFileOrder = new HashMap<>();
  long filtered;
  long duplicates;

  /** The events that are neither accepted nor deletes. */
  long marks;

  Tally(int watchedColumns) {
    this.watchedColumns = watchedColumns;
  }

  void countQuarantined(long fileOrder, String summary) {
    FileCounts file = ofFile(fileOrder);
    file.quarantined++;
    file.failed += RowAccount.Reason.isWaiting(summary) ? 0 : 1;
    reasons.merge(summary, 1L, Long::sum);
  }

  void add(Tally other) {

    marks += other.marks;
    other.reasons.forEach((reason, rows) -> reasons.merge(reason, rows, Long::sum));
    other.notes.forEach((note, rows) -> notes.merge(note, rows, Long::sum));
    other.byFileOrder.forEach((order, file) -> ofFile(order).add(file));
    filtered += other.filtered;
    duplicates += other.duplicates;
  }

  /**
   * The accepted and quarantined counts are those in the files' footers, not ones kept here. Where
   * events are kept, all that compete for a key count as accepted.
   */
  RowAccount account(long read, StagedTable rows, StagedTable rejects, StructType columns) {
    Map<String, Long> backfilled = new LinkedHashMap<>();
    Map<String, Long> unreadable = new LinkedHashMap<>();
    Map<String, Map<String, Long>> remarks = new TreeMap<>();
    for (String code :
        notes.keySet().stream().sorted(comparingInt(each -> Note.of(each).column())).toList()) {
      Note note = Note.of(code);
      String column = columns.fields()[note.column()].name();
      long count = notes.getOrDefault(code, 0L);
      switch (note.what()) {
        case Note.BACKFILLED -> backfilled.put(column, count);
        case Note.UNREADABLE -> unreadable.put(column, count);
        default -> remarks.computeIfAbsent(column, any -> new TreeMap<>()).put(note.what(), count);
      }
    }
    return new RowAccount(
        read + byFileOrder.values().stream().mapToLong(file -> file.expanded).sum(),
        rows.rows() - marks,
        rejects.rows(),
        filtered,
        duplicates,
        0,
        0,
        RowAccount.commonest(reasons),
        backfilled,
        unreadable,
        Map.of(),
        Map.of(),
        remarks);
  }

  FileCounts ofFile(long order) {
    return byFileOrder.computeIfAbsent(order, any -> new FileCounts(watchedColumns));
  }
}
