package dev.lakehouse.silver.internal.merge;

import static java.util.Comparator.comparingInt;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Note;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.merge.Batches.FileCounts;
import java.io.IOException;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.StructType;

/**
 * Sends each judged row where it belongs, and counts it.
 *
 * @param watched the positions of the columns whose nulls are counted
 * @param ranks by {@link ValidatedRow#order}; empty unless events or references are kept
 * @param referring the positions of the columns that have {@code references}
 */
record Routes(
    ValidatedRow validated,
    List<Integer> watched,
    EventShape events,
    List<Rank> ranks,
    List<Integer> referring)
    implements Serializable {
  enum To {
    /** Takes the rows or, if they are kept, the events. */
    TABLE,
    QUARANTINE,
    REFERENCES,
    /**
     * Takes the records that fail {@code where} and are the latest of their key, unless events
     * tell.
     */
    FILTERED
  }

  static Routes of(SilverTable table, ContractPlan contract, List<Segment> segments) {
    ContractRules rules = table.contract();
    boolean needsRanks = rules.keepsEvents() || !rules.referring().isEmpty();
    return new Routes(
        ValidatedRow.of(rules),
        rules.positionsOf(Batches.watchedForNulls(table)),
        contract.events(),
        needsRanks ? Rank.inOrder(segments, table.sources()) : List.of(),
        rules.positionsWhere(rules.referring()::contains).asList());
  }

  Tally route(Iterator<InternalRow> rows, Function<To, TableSink.Writer> writers)
      throws IOException {
    Tally tally = new Tally(watched.size());
    TableSink.Writer table = writers.apply(To.TABLE);
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      Outcome outcome = validated.outcome(row);
      if (validated.keepsEvents()) {
        InternalRow event = validated.eventOf(row, events, this::rankOf);
        if (event != null) {
          table.write(event);
          tally.marks += outcome.competes() ? 0 : 1;
        }
      } else if (outcome == Outcome.ACCEPTED) {
        table.write(row);
      } else if (outcome == Outcome.ENDED) {
        writers.apply(To.FILTERED).write(row);
      }
      switch (outcome) {
        case ACCEPTED, DUPLICATE -> {
          tally.duplicates += outcome == Outcome.DUPLICATE ? 1 : 0;
          countPassed(row, tally);
        }
        case QUARANTINED -> {
          writers.apply(To.QUARANTINE).write(validated.reject(row));
          String summary = validated.summary(row);
          FileCounts file = tally.ofFile(validated.order(row));
          file.quarantined++;
          file.failed += RowAccount.Reason.isWaiting(summary) ? 0 : 1;
          tally.reasons.merge(summary, 1L, Long::sum);
        }
        case REFERENCE -> writers.apply(To.REFERENCES).write(reference(row));
        case FILTERED -> tally.filtered += validated.count(row);
        case EXPANDED -> tally.ofFile(validated.order(row)).expanded += validated.count(row);
        default -> tally.filtered += outcome.isFiltered() ? 1 : 0;
      }
    }
    return tally;
  }

  private void countPassed(InternalRow row, Tally tally) {
    validated.forEachNote(row, note -> tally.notes.merge(note, 1L, Long::sum));
    if (!watched.isEmpty()) {
      FileCounts file = tally.ofFile(validated.order(row));
      ArrayData unchanged = validated.unchanged(row);
      file.passed++;
      for (int i = 0; i < watched.size(); i++) {
        boolean isKept = unchanged != null && Ints.contains(unchanged.toIntArray(), watched.get(i));
        file.nulls[i] += row.isNullAt(watched.get(i)) && !isKept ? 1 : 0;
      }
    }
  }

  /** A row of {@link ReferenceIndex#schema}. */
  private InternalRow reference(InternalRow row) {
    Stream<Object> start =
        Stream.of(rankOf(validated.order(row)).place(), validated.count(row) > 0);
    return SparkValues.row(
        Stream.concat(start, referring.stream().map(column -> validated.value(row, column)))
            .toArray());
  }

  private Rank rankOf(long fileOrder) {
    return ranks.get((int) fileOrder);
  }

  /** What one task, or all of them together, did with judged rows. */
  static final class Tally implements Serializable {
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

    void add(Tally other) {

      marks += other.marks;
      other.reasons.forEach((reason, rows) -> reasons.merge(reason, rows, Long::sum));
      other.notes.forEach((note, rows) -> notes.merge(note, rows, Long::sum));
      other.byFileOrder.forEach((order, file) -> ofFile(order).add(file));
      filtered += other.filtered;
      duplicates += other.duplicates;
    }

    /**
     * The accepted and quarantined counts are those in the files' footers, not ones kept here.
     * Where events are kept, all that compete for a key count as accepted.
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
          default ->
              remarks.computeIfAbsent(column, any -> new TreeMap<>()).put(note.what(), count);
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
}
