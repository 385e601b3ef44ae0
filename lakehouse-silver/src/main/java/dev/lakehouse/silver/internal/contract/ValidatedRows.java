package dev.lakehouse.silver.internal.contract;

import com.google.common.collect.AbstractIterator;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * Turns one task's records into the rows that {@link ValidatedRow} describes, by what a {@link
 * RowValidator} says of each.
 */
public final class ValidatedRows extends AbstractIterator<InternalRow> {
  private final Steps steps;
  private final Iterator<InternalRow> records;
  private final ValidatedRow validated;
  private final RowValidator validate;
  private final ContractRow row;
  private final @Nullable FeedValidator feed;
  private final int orderIndex;

  private final int rawIndex;
  private final int ordinalIndex;

  /** The rows of the last record that are still to be given. */
  private final Deque<InternalRow> ready = new ArrayDeque<>();

  /** For each file, the rows beyond the first of each record. */
  private final NavigableMap<Long, Long> expanded = new TreeMap<>();

  /** With {@code replace_by}, the last replacement of the present record. */
  private @Nullable InternalRow replacement;

  private long filtered;

  public ValidatedRows(Steps steps, Iterator<InternalRow> records) {
    this.steps = steps;
    this.records = records;
    validated = steps.validated();
    validate = new RowValidator(steps);
    row = validate.row();
    feed = validate.feed();
    orderIndex = steps.records().fieldIndex(RecordColumns.FILE_ORDER);

    rawIndex = steps.records().fieldIndex(RecordColumns.RAW);
    ordinalIndex = List.of(steps.records().fieldNames()).indexOf(RecordColumns.ORDINAL);
  }

  /** A row for each record that is not filtered, and at the end the rows that hold counts. */
  @Override
  protected @Nullable InternalRow computeNext() {
    while (ready.isEmpty() && records.hasNext()) {
      InternalRow record = records.next();
      if (validated.expands() && record.getLong(ordinalIndex) > 0) {
        expanded.merge(record.getLong(orderIndex), 1L, Long::sum);
      }
      Outcome outcome = validate.validate(record);
      if (feed != null && feed.follows() && outcome != Outcome.IGNORED && validate.hasOrder()) {
        addDeparture(feed, record);
      }
      if (!validated.group().isEmpty() && outcome != Outcome.TRUNCATE) {
        addReplacement(outcome, record);
      }
      if (outcome == Outcome.FILTERED || (outcome == Outcome.IGNORED && !showsItsKey())) {
        filtered++;
      } else if (ready.isEmpty()) {
        return placed(rowFor(outcome, record), record);
      } else {
        ready.add(placed(rowFor(outcome, record), record));
      }
    }
    if (!ready.isEmpty()) {
      return ready.remove();
    }
    Map.Entry<Long, Long> file = expanded.pollFirstEntry();
    if (file != null) {
      return validated.counting(Outcome.EXPANDED, file.getKey(), file.getValue());
    }
    long count = filtered;
    filtered = 0;
    return count > 0 ? validated.counting(Outcome.FILTERED, -1, count) : endOfData();
  }

  /** An update that changes the key, or the group, ends the rows of the old one. */
  private void addDeparture(FeedValidator envelope, InternalRow record) {
    boolean replaces = !validated.group().isEmpty();
    Object[] old =
        envelope.withEarlier(replaces ? validated.group() : validated.key(), row.values(), record);
    if (old != null) {
      validate.mask(old);
      long order = record.getLong(orderIndex);
      ready.add(
          placed(
              replaces
                  ? validated.ofRecord(Outcome.REPLACEMENT, old, order)
                  : validated.ending(Outcome.DEPARTURE, old, order, /* keepsValues= */ false),
              record));
      if (!replaces && row.unchanged() != null) {
        envelope.markAsMove();
      }
    }
  }

  /** Goes before a record's first row, and again where nested arrays lead to another group. */
  private void addReplacement(Outcome outcome, InternalRow record) {
    if (record.getLong(ordinalIndex) == 0) {
      replacement = null;
    }
    if (outcome == Outcome.IGNORED || !validate.hasPlace(record)) {
      return;
    }
    if (replacement == null || !validated.isOf(replacement, row.values())) {
      replacement = validated.ofRecord(Outcome.REPLACEMENT, row.values(), 0).copy();
      ready.add(ofRecord(Outcome.REPLACEMENT, record));
    }
    if (mayBeOfAnyKey(outcome, record)) {
      ready.add(ofRecord(Outcome.GAP, record));
    }
  }

  private InternalRow ofRecord(Outcome outcome, InternalRow record) {
    Object[] values = row.values().clone();
    validate.mask(values);
    return placed(validated.ofRecord(outcome, values, record.getLong(orderIndex)), record);
  }

  private InternalRow placed(InternalRow result, InternalRow record) {
    return validated.keepsEvents()
        ? validated.asEvent(
            result, validate.positionOf(record), row.unchanged(), validate.inFeed(record))
        : result;
  }

  /** Whether an ignored record must be kept, as to show that its snapshot does not lack the key. */
  private boolean showsItsKey() {
    return (validated.hasSnapshots() || (feed != null && feed.mattersIfIgnored()))
        && validate.hasKey()
        && validate.hasOrder();
  }

  private InternalRow rowFor(Outcome outcome, InternalRow record) {
    long order = record.getLong(orderIndex);
    if (mayBeOfAnyKey(outcome, record)) {
      validated.key().forEach(column -> row.values()[column] = null);
    }
    validate.mask(row.values());
    if (outcome == Outcome.ACCEPTED) {
      InternalRow accepted = validated.accepted(row.values(), order, row.notes());
      return steps.refers()
          ? validated.withRaw(
              accepted, validate.partOf(record), steps.masks().rawOf(record, rawIndex))
          : accepted;
    }
    if (outcome != Outcome.QUARANTINED) {
      return validated.ending(
          outcome,
          row.values(),
          order,
          /* keepsValues= */ outcome == Outcome.ENDED && validated.changes());
    }

    return validated.quarantined(
        row.values(),
        order,
        validate.partOf(record),
        steps.masks().shown(row.problems()),
        steps.masks().rawOf(record, rawIndex));
  }

  private boolean mayBeOfAnyKey(Outcome outcome, InternalRow record) {
    return outcome == Outcome.QUARANTINED && (!validate.hasKey() || validate.isBroken(record));
  }
}
