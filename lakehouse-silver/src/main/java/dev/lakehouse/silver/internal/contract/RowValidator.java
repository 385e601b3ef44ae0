package dev.lakehouse.silver.internal.contract;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.spark.RowExpression;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Decides what becomes of each record, by steps 1 to 4 of a contract. */
public final class RowValidator {
  private final Steps steps;

  private final ValidatedRow validated;
  private final ContractRow row;
  private final List<Problem> problems;

  private final Consumer<Object[]> masks;
  private final @Nullable FeedValidator feed;
  private final int lineIndex;

  private final int problemIndex;

  /**
   * Negative unless records are expanded. The others of {@link RecordColumns#OF_EXPANSION} follow
   * it.
   */
  private final int ordinalIndex;

  private boolean isTombstone;

  private String whyFiltered = "";

  private long lastLine = -1;
  private long onLine;

  public RowValidator(Steps steps) {
    this.steps = steps;

    validated = steps.validated();
    row = new ContractRow(steps);
    problems = row.problems();
    masks = steps.masks().open();
    feed = steps.feed() == null ? null : new FeedValidator(steps.feed(), steps);

    ordinalIndex = List.of(steps.records().fieldNames()).indexOf(RecordColumns.ORDINAL);
    lineIndex = steps.records().fieldIndex(RecordColumns.LINE);

    problemIndex = steps.records().fieldIndex(RecordColumns.PROBLEM);
  }

  /** The record that was judged last. */
  ContractRow row() {
    return row;
  }

  /** The contract's columns of that record, then file and line. */
  public Object[] values() {
    return row.values();
  }

  @Nullable FeedValidator feed() {
    return feed;
  }

  /** The text of its {@code FeedEvent} in a table that follows a feed, or a tombstone's time. */
  public @Nullable UTF8String inFeed(InternalRow record) {
    return feed != null && feed.follows()
        ? feed.text()
        : steps.tombstones() == null ? null : steps.tombstones().timeOf(record);
  }

  /**
   * Returns why the record that was judged last gives no row, unless a key of the contract says so.
   * It also computes the values that its outcome did not need.
   */
  public String explain(Outcome outcome, InternalRow record) {
    String reason =
        switch (outcome) {
          case QUARANTINED -> ValidatedRow.reasonOf(problems, partOf(record));
          case IGNORED -> row.isOfAnotherTable() ? "it is of a table that where leaves out" : "";
          default -> whyFiltered;
        };
    if (outcome == Outcome.FILTERED && hasNoElement(record)) {
      row.read(record);
      row.compute();
    } else if (outcome == Outcome.QUARANTINED && !isBroken(record)) {
      row.compute();
    }
    return reason;
  }

  /** Whether the record could not be split into its fields. */
  boolean isBroken(InternalRow record) {
    return !record.isNullAt(problemIndex);
  }

  private boolean hasNoElement(InternalRow record) {
    return validated.expands() && record.isNullAt(ordinalIndex + 1);
  }

  public void mask(Object[] values) {
    masks.accept(values);
  }

  /** The first step that finds problems is the last. */
  public Outcome validate(InternalRow record) {
    row.start(record);
    whyFiltered = "";
    Tombstones tombstones = steps.tombstones();
    isTombstone = tombstones != null && tombstones.isOne(record);
    if (feed != null) {
      feed.start(record);
      if (feed.event().isTruncate() || feed.isPointless()) {
        return validateTruncate(feed, record);
      }
    }
    if (isBroken(record) || hasNoElement(record)) {
      return validateWithoutRow(record);
    }
    if (validated.expands() && row.values().length > steps.width() + 2) {
      row.values()[steps.width() + 2] = record.getLong(ordinalIndex + 1);
    }
    row.read(record);
    // Even a record with problems may be a delete, have a key, or be one to ignore.
    if (problems.isEmpty()
        || validated.changes()
        || steps.ignoreWhen() != null
        || steps.choosesTables()) {
      row.compute();
    }
    if (isIgnored()) {
      problems.clear();
      return Outcome.IGNORED;
    }
    boolean hasOnlyAKey =
        feed == null
            ? tombstones != null && isTombstone && tombstones.hasMessageKey(record)
            : feed.follows() && feed.event().isTombstone();
    if (hasOnlyAKey && validated.group().isEmpty() && !hasKey() && isDelete(validated.key())) {
      throw Tombstones.unmatched(row, validated);
    }
    if (tombstones != null && isTombstone && isDelete(validated.key())) {
      tombstones.prepare(row, validated, hasKey());
      if (!tombstones.needNoOrder()) {
        checkOrder();
      }
      return problems.isEmpty() ? Outcome.DELETE : Outcome.QUARANTINED;
    }
    return validateRow(record);
  }

  /**
   * A broken record, or one without an element. With {@code replace_by}, even that may tell that
   * its group has no rows.
   */
  private Outcome validateWithoutRow(InternalRow record) {
    boolean isBroken = isBroken(record);
    whyFiltered = "it has no element to make a row of";
    if (!validated.group().isEmpty()) {
      row.read(record);
      row.compute();
      if (isIgnored()) {
        return Outcome.IGNORED;
      }
      if (hasPlace(record) && (!isBroken || isDelete(validated.group()))) {
        whyFiltered += ", and ends the rows that earlier ones made";
        return Outcome.FILTERED;
      }
      if (!isBroken) {
        validated.group().forEach(this::checkAsKey);
        checkOrder();
        return Outcome.QUARANTINED;
      }
      problems.clear();
    }
    if (isBroken) {
      problems.add(new Problem(null, "record", record.getString(problemIndex)));
    }
    return isBroken ? Outcome.QUARANTINED : Outcome.FILTERED;
  }

  private Outcome validateTruncate(FeedValidator envelope, InternalRow record) {
    whyFiltered =
        envelope.isPointless()
            ? "the table keeps deleted rows"
            : "it is a truncate, and deletes the rows before it";
    if (!envelope.follows()) {
      problems.add(new Problem(null, "record", FeedValidator.TRUNCATE));
      return Outcome.QUARANTINED;
    }
    row.read(record);
    row.compute();
    if (envelope.isPointless() || isIgnored()) {
      return envelope.isPointless() ? Outcome.FILTERED : Outcome.IGNORED;
    }
    problems.clear();
    checkOrder();
    return problems.isEmpty() ? Outcome.TRUNCATE : Outcome.QUARANTINED;
  }

  /** Whether the record says which group it is of, and where it stands among that group's. */
  boolean hasPlace(InternalRow record) {
    return hasOrder()
        && hasParts(validated.group())
        && (!isBroken(record) || hasAny(validated.group()));
  }

  private boolean isDelete(List<Integer> key) {
    if ((feed != null && feed.isDelete())
        || (isTombstone && requireNonNull(steps.tombstones()).deleteUnasked())) {
      return row.knows(Iterables.concat(key, validated.order()));
    }
    RowExpression deletes = steps.deleteWhen();
    return deletes != null
        && row.knows(Iterables.concat(deletes.reads(), key, validated.order()))
        && row.holds(deletes, "delete_when");
  }

  private boolean isIgnored() {
    return row.isIgnored(feed == null ? Set.of() : feed.neededToIgnore());
  }

  boolean hasOrder() {
    return (feed == null || feed.whyUnplaced().isEmpty())
        && neededOrder().stream().allMatch(column -> row.values()[column] != null);
  }

  private List<Integer> neededOrder() {
    return feed != null && feed.needsNoOrder() ? List.of() : validated.neededOrder();
  }

  private Outcome validateRow(InternalRow record) {
    Outcome outcome = Outcome.ACCEPTED;
    if (!validated.group().isEmpty()
        && !hasKey()
        && hasPlace(record)
        && isDelete(validated.group())) {
      whyFiltered = "it is a delete, and has no key of its own";
      return Outcome.FILTERED;
    } else if (validated.changes() && isDelete(validated.key())) {
      problems.clear();
      validated.key().forEach(this::checkAsKey);
      outcome = Outcome.DELETE;
    } else if (!problems.isEmpty()) {
      return Outcome.QUARANTINED;
    } else if (row.isFiltered()) {
      if (!(validated.changes() || steps.mayFilterDeletes()) || !hasKey()) {
        return Outcome.FILTERED;
      }
      outcome = Outcome.ENDED;
    } else if (problems.isEmpty()) {
      row.check();
    }
    checkKey();
    if (validated.changes()) {
      checkOrder();
    }
    return problems.isEmpty() ? outcome : Outcome.QUARANTINED;
  }

  private void checkAsKey(int column) {
    steps.columnChecks().get(column).checkAsKey(row.values()[column], problems);
  }

  /** The optional parts of a key, which their own checks take for other columns. */
  private void checkKey() {
    if (!problems.isEmpty() || validated.optional().isEmpty()) {
      return;
    }
    validated.optional().forEach(this::checkAsKey);
    if (!hasAny(validated.key())) {
      problems.add(new Problem(null, "key", "every part of the key is missing"));
    }
  }

  private void checkOrder() {
    if (feed != null) {
      feed.whyUnplaced().ifPresent(problems::add);
    }
    for (int column : neededOrder()) {
      if (row.values()[column] == null
          && problems.stream().noneMatch(known -> row.nameOf(column).equals(known.column()))) {
        problems.add(
            new Problem(
                row.nameOf(column),
                "order",
                row.nameOf(column) + " orders the changes, but is missing"));
      }
    }
  }

  boolean hasKey() {
    return hasParts(validated.key()) && hasAny(validated.key());
  }

  private boolean hasParts(List<Integer> ofKey) {
    for (int column : ofKey) {
      Object value = row.values()[column];
      if (value == null
          ? !validated.optional().contains(column) || !row.knows(List.of(column))
          : !ColumnCheck.isKey(value)) {
        return false;
      }
    }
    return true;
  }

  private boolean hasAny(List<Integer> columns) {
    return columns.stream().anyMatch(column -> row.values()[column] != null);
  }

  /**
   * Orders the records of one line, as in minified JSON. It is nearly constant, and so stored in
   * little space.
   */
  public long positionOf(InternalRow record) {
    long line = record.isNullAt(lineIndex) ? 0 : record.getLong(lineIndex);
    onLine = line == lastLine ? onLine + 1 : 0;
    lastLine = line;
    return ((long) TaskContext.getPartitionId() << 36) + onLine;
  }

  public ValidatedRow.Part partOf(InternalRow record) {
    if (!validated.expands() || record.isNullAt(ordinalIndex + 2)) {
      return ValidatedRow.Part.WHOLE;
    }
    return new ValidatedRow.Part(
        record.isNullAt(ordinalIndex + 1) ? null : record.getLong(ordinalIndex + 1),
        record.getString(ordinalIndex + 2));
  }
}
