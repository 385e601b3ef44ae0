package dev.lakehouse.silver.internal.history;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * Follows one key through its events, oldest first, and holds no more than its latest state. Only
 * the state at the end of an instant counts, so that no version is empty.
 */
final class Timeline {
  /** Takes the versions of a key, oldest first. */
  @FunctionalInterface
  interface Versions {
    void add(InternalRow event, Object from, @Nullable Object to);
  }

  private final EventShape shape;
  private final Snapshots snapshots;
  private final KeyCounts counts;
  private final Versions versions;

  /**
   * The last event that had an effect, and that effect, unless a snapshot has lacked the key since.
   */
  private @Nullable InternalRow last;

  private @Nullable EventKind state;
  private boolean isHeld;

  /** Whether a record has begun to replace the key's group, and has not listed the key so far. */
  private boolean isUnlisted;

  private @Nullable InternalRow overtaker;

  /**
   * What the contract made of the last event together with the values before it, if it is partial.
   */
  private Completion.@Nullable Verdict verdict;

  /** The columns that a quarantined event since then may have changed. */
  private final BitSet doubted = new BitSet();

  /** The last quarantined record without an order, and the snapshots that such ones may be of. */
  private @Nullable InternalRow unordered;

  private @Nullable BitSet excused;

  /** The deletes without an order, as they landed. They sort before all events that have one. */
  private final List<InternalRow> tombstones = new ArrayList<>();

  private @Nullable Object instant;
  private int nextSnapshot;

  /** The row at the end of the instant before, and when its version began. */
  private @Nullable InternalRow settled;

  private @Nullable Object since;

  Timeline(EventShape shape, Snapshots snapshots, KeyCounts counts, Versions versions) {
    this.shape = shape;
    this.snapshots = snapshots;
    this.counts = counts;
    this.versions = versions;
  }

  /** Goes on from where so many snapshots have left the key. */
  void resume(InternalRow seed, int seen) {
    last = seed;
    state = shape.kind(seed);
    isHeld = shape.isStale(seed);
    if (isHeld) {
      doubtChanges(seed);
    }
    nextSnapshot = seen;
    if (state == EventKind.UPSERT) {
      settled = seed;
      since = shape.since(seed);
      counts.grow(seen, 1);
    }
  }

  /** The event is kept, so it must not be a row that its iterator reuses. */
  void add(InternalRow event) {
    EventKind kind = shape.kind(event);
    Object at = shape.instant(event);
    if (shape.isTombstone(event)) {
      tombstones.add(event);
      counts.countIf(true, Count.COMPETING);
      return;
    }
    if (kind == EventKind.UPSERT || kind == EventKind.END) {
      endAtTombstone(event);
    }
    if (kind == EventKind.REPLACEMENT) {
      endIfUnlisted();
      advanceTo(at);
      isUnlisted = state == EventKind.UPSERT;
      return;
    }
    if (kind == EventKind.TRUNCATE || kind == EventKind.DEPARTURE) {
      endIfUnlisted();
      advanceTo(at);
      state = state == EventKind.UPSERT ? EventKind.DELETE : state;
      return;
    }
    isHeld |= isUnlisted && kind == EventKind.GAP;
    isUnlisted = false;
    if (kind == EventKind.HELD && at == null && (shape.hasOrder() || !shape.isPartial())) {
      unordered = unordered == null || shape.landedAfter(event, unordered) ? event : unordered;
      excused = excused == null ? new BitSet() : excused;
      snapshots.at(shape.place(event)).forEach(excused::set);
      return;
    }
    advanceTo(at);
    if (kind == EventKind.IGNORED || kind == EventKind.GAP) {
      return;
    }
    if (kind == EventKind.FILTERED) {
      overtaker = row() == null ? null : event;
      return;
    }
    overtaker = null;
    isHeld = kind == EventKind.HELD;
    if (isHeld) {
      doubtChanges(event);
      return;
    }
    counts.countIf(
        shape.hasSnapshots()
            && last != null
            && shape.place(last) != shape.place(event)
            && Comparisons.same(shape.instant(last), at, shape.instantType()),
        Count.REPEATS);
    InternalRow earlier = shape.hasUnchanged(event) && state != EventKind.DELETE ? last : null;
    state = kind;
    if (shape.isPartial()) {
      patch(event, earlier);
    } else {
      last = earlier == null ? event : completed(shape, event, earlier, doubted);
      doubted.clear();
    }
    counts.countIf(kind.competes(), Count.COMPETING);
  }

  /**
   * A quarantined record has changed nothing, so its columns stay in doubt until they are given.
   */
  private void patch(InternalRow event, @Nullable InternalRow earlier) {
    BitSet kept = new BitSet();
    Arrays.stream(shape.unchanged(event)).forEach(kept::set);
    if (state == EventKind.DELETE) {
      kept.clear();
    }
    doubted.and(kept);
    last = earlier == null ? event : completed(shape, event, earlier, new BitSet());
    verdict = null;
    // An arrival has had its earlier values from its old key.
    if (state == EventKind.UPSERT
        && (shape.hasUnchanged(event)
            || (shape.followsFeed() && shape.inFeed(event).isArrival()))) {
      @Nullable Object[] values = shape.values(last, 0);
      verdict = requireNonNull(shape.completion()).apply(values, shape.unchanged(last));
      last = SparkValues.row(values);
      state = verdict.isFiltered() ? EventKind.END : state;
    }
  }

  /**
   * Returns the event with its unchanged values taken from {@code earlier}, and still marked where
   * that has none, or one that is {@code doubted}.
   */
  static InternalRow completed(
      EventShape shape, InternalRow event, InternalRow earlier, BitSet doubted) {
    @Nullable Object[] row = shape.values(event, 0);
    int[] lacking = shape.unchanged(earlier);
    List<Integer> stillLacking = new ArrayList<>();
    for (int column : shape.unchanged(event)) {
      row[column] = doubted.get(column) ? null : shape.value(earlier, column);
      if (doubted.get(column) || Ints.contains(lacking, column)) {
        stillLacking.add(column);
      }
    }
    row[row.length - 1] = stillLacking.isEmpty() ? null : SparkValues.array(stillLacking.toArray());
    return SparkValues.row(row);
  }

  /**
   * Doubts the columns that a quarantined event does not call unchanged. A seed cannot tell which
   * those are.
   */
  private void doubtChanges(InternalRow held) {
    int[] unchanged = shape.hasSnapshots() ? new int[0] : shape.unchanged(held);
    IntStream.range(0, shape.width())
        .filter(column -> !Ints.contains(unchanged, column))
        .forEach(doubted::set);
  }

  /** For a row that is published, in the table or in its history. */
  private void noteFault() {
    if (verdict != null && verdict.fault() != null && last != null) {
      counts.noteFault(shape.origin(last) + ": " + verdict.fault());
    }
  }

  /** Ends all instants before this one. */
  void advanceTo(@Nullable Object next) {
    if (next == null || (instant != null && Comparisons.compare(instant, next) == 0)) {
      return;
    }
    endIfUnlisted();
    settle();
    if (shape.hasSnapshots()) {
      int number = snapshots.numberOf(next);
      lapseBefore(number);
      nextSnapshot = number + 1;
    }
    instant = next;
  }

  /** When the version began that was open before the present instant. */
  @Nullable Object openSince() {
    return settled == null ? null : since;
  }

  /** Ends the last instant, gives the open version, and counts the key. */
  void finish() {
    endAtTombstone(null);
    endIfUnlisted();
    settle();
    lapseBefore(snapshots.size());
    if (settled != null && shape.hasHistory()) {
      versions.add(settled, requireNonNull(since), null);
    }
    InternalRow row = row();
    noteFault();
    EventKind end = verdict != null && verdict.isFiltered() ? EventKind.DELETE : state;
    counts.countIf(end == EventKind.UPSERT, Count.ALIVE);
    counts.countIf(end == EventKind.DELETE, Count.DELETED);
    counts.countIf(isStale(), Count.STALE);
    counts.countIf(row != null && shape.hasUnchanged(row) && !shape.isPartial(), Count.INCOMPLETE);
  }

  @Nullable InternalRow row() {
    return state == EventKind.UPSERT ? last : null;
  }

  /**
   * The event that {@code where} leaves out, if that is newer than the row and has not ended it.
   */
  @Nullable InternalRow overtaker() {
    return overtaker;
  }

  /** The values that the key has, even if {@code where} leaves them out; null if in doubt. */
  @Nullable InternalRow lastValues() {
    return doubted.isEmpty() && state != EventKind.DELETE ? last : null;
  }

  /** What {@link #resume} takes; null if nothing has happened to the key. */
  @Nullable InternalRow seed() {
    return last == null ? null : shape.seed(last, requireNonNull(state), openSince(), isStale());
  }

  private boolean isStale() {
    InternalRow row = row();
    return row != null
        && (isHeld
            || (shape.isPartial() && !doubted.isEmpty())
            || (unordered != null && shape.landedAfter(unordered, row)));
  }

  /**
   * Ends the row at the first tombstone that landed after it, unless {@code next} landed before
   * that.
   */
  private void endAtTombstone(@Nullable InternalRow next) {
    int first =
        last == null ? 0 : -Collections.binarySearch(tombstones, last, shape::compareLanding) - 1;
    if (first >= tombstones.size()
        || (next != null && shape.landedAfter(tombstones.get(first), next))) {
      return;
    }
    if (shape.hasHistory() && state == EventKind.UPSERT) {
      // The producer's clock may be behind that of the rows, and no version may vanish for that.
      long end = Math.max(shape.sent(tombstones.get(first)), (long) requireNonNull(instant) + 1);
      advanceTo(next == null ? end : Math.min(end, (long) requireNonNull(shape.instant(next))));
    }
    state = EventKind.DELETE;
    overtaker = null;
  }

  private void endIfUnlisted() {
    state = isUnlisted ? EventKind.DELETE : state;
    isUnlisted = false;
  }

  private void lapseBefore(int snapshot) {
    if (state != EventKind.UPSERT) {
      return;
    }
    int lacking = snapshots.nextComplete(nextSnapshot);
    while (lacking < snapshot && excused != null && excused.get(lacking)) {
      lacking = snapshots.nextComplete(lacking + 1);
    }
    if (lacking < snapshot) {
      state = EventKind.DELETE;
      instant = snapshots.asOf(lacking);
      nextSnapshot = lacking + 1;
      counts.countLapse(lacking);
      settle();
    }
  }

  private void settle() {
    if (instant == null) {
      return;
    }
    InternalRow row = row();
    if (shape.hasSnapshots() && (row == null) != (settled == null)) {
      counts.grow(nextSnapshot, row == null ? -1 : 1);
    }
    if (shape.hasHistory()
        && (row == null || settled == null || !shape.sameTracked(settled, row))) {
      if (settled != null) {
        versions.add(settled, requireNonNull(since), instant);
      }
      since = instant;
    }
    if (shape.hasHistory()) {
      noteFault();
    }
    settled = row;
  }
}
