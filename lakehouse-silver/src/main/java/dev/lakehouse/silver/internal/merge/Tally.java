package dev.lakehouse.silver.internal.merge;

import com.google.common.collect.Ordering;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Note;
import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.StructType;

/** What one task, or all of them together, did with judged rows. */
final class Tally implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Map<String, Long> reasons = new HashMap<>();
  private final Map<String, Long> notes = new HashMap<>();
  private final Map<Long, FileCounts> byFileOrder = new HashMap<>();
  private long filtered;
  private long duplicates;

  /** The events that are neither accepted nor deletes. */
  private long marks;

  private final ValidatedRow validated;
  private final int[] watched;

  /** {@code watched} are the positions of the columns whose nulls are counted. */
  Tally(ValidatedRow validated, List<Integer> watched) {
    this.validated = validated;
    this.watched = Ints.toArray(watched);
  }

  void count(ValidatedRow.Outcome outcome, InternalRow row) {
    switch (outcome) {
      case ACCEPTED -> notePassed(row);
      case QUARANTINED -> {
        String summary = validated.summary(row);
        FileCounts file = ofFile(validated.order(row));
        file.quarantined++;
        file.failed += RowAccount.Reason.isWaiting(summary) ? 0 : 1;
        reasons.merge(summary, 1L, Long::sum);
      }
      case DUPLICATE -> {
        duplicates++;
        notePassed(row);
      }
      case FILTERED -> filtered += validated.count(row);
      case ENDED, IGNORED, TRUNCATE -> filtered++;
      case EXPANDED -> ofFile(validated.order(row)).expanded += validated.count(row);
      case DELETE, REFERENCE, REPLACEMENT, GAP, DEPARTURE -> {}
    }
  }

  void countEvent(ValidatedRow.Outcome outcome) {
    marks +=
        outcome == ValidatedRow.Outcome.ACCEPTED || outcome == ValidatedRow.Outcome.DELETE ? 0 : 1;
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
        Ordering.natural()
            .onResultOf((String each) -> Note.of(each).column())
            .sortedCopy(notes.keySet())) {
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

  Map<Long, FileCounts> byFileOrder() {
    return byFileOrder;
  }

  private void notePassed(InternalRow row) {
    validated.forEachNote(row, note -> notes.merge(note, 1L, Long::sum));
    if (watched.length > 0) {
      FileCounts file = ofFile(validated.order(row));
      ArrayData unchanged = validated.unchanged(row);
      file.passed++;
      for (int i = 0; i < watched.length; i++) {
        file.nulls[i] +=
            row.isNullAt(watched[i])
                    && (unchanged == null || !Ints.contains(unchanged.toIntArray(), watched[i]))
                ? 1
                : 0;
      }
    }
  }

  private FileCounts ofFile(long order) {
    return byFileOrder.computeIfAbsent(order, any -> new FileCounts(watched.length));
  }
}
