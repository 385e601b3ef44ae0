package dev.lakehouse.silver.internal.history;

import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * Takes one task's sorted events key by key. Where some of them are part of the published table, it
 * follows each key twice, as it was and as it will be, and gives only what differs.
 */
final class Fold {
  /** What a fold gives. Open and closed versions get files of their own. */
  enum Output {
    ROW,
    OPEN_VERSION,
    CLOSED_VERSION,
    SEED,
    /** Says what an update takes out for one key. */
    REMOVAL
  }

  /**
   * What all tasks of a fold are told.
   *
   * @param seen the number of snapshots that seeds stand for
   */
  record Given(EventShape shape, Snapshots snapshots, int seen, @Nullable FeedFacts feed)
      implements Serializable {
    /** For a feed it takes jobs, to find what reaches across the keys of {@code all} events. */
    static Given of(
        String table, EventShape shape, Snapshots snapshots, Supplier<Dataset<Row>> all) {
      return new Given(
          shape, snapshots, 0, shape.followsFeed() ? new FeedFacts(table, shape, all.get()) : null);
    }
  }

  private final Given given;
  private final EventShape shape;
  private final Iterator<InternalRow> events;
  private final BiConsumer<Output, InternalRow> outputs;
  private final KeyCounts before;
  private final KeyCounts after;

  private @Nullable InternalRow next;

  /** Whether the key has come to its first event that changes something. */
  private boolean differs;

  private boolean losesClosed;

  /** From when on the key's versions differ. */
  private @Nullable Object differsFrom;

  /** The events that are of every key in the present group, oldest first. */
  private final List<InternalRow> ofGroup = new ArrayList<>();

  Fold(Given given, Iterator<InternalRow> events, BiConsumer<Output, InternalRow> outputs) {
    this.given = given;
    this.events =
        given.feed() == null ? events : new FeedEvents(given.shape(), given.feed(), events);
    this.outputs = outputs;
    shape = given.shape();
    before = new KeyCounts(given.snapshots().size());
    after = new KeyCounts(given.snapshots().size());
    advance();
  }

  /** Counts the keys as they will be, less what the account has of them as they were. */
  KeyCounts allKeys() {
    while (nextKey()) {
      // Its results have gone to the outputs.
    }
    after.carryOver(
        -before.of(Count.COMPETING), -before.of(Count.DELETED), -before.of(Count.STALE));
    return after;
  }

  /** False if there is none left. */
  boolean nextKey() {
    gatherGroupEvents();
    InternalRow first = next;
    if (first == null) {
      return false;
    }
    differs = false;
    losesClosed = false;
    Timeline was = new Timeline(shape, given.snapshots(), before, this::oldVersion);
    Timeline will = new Timeline(shape, given.snapshots(), after, this::newVersion);
    long versionsGone = after.of(Count.VERSIONS_GONE);
    differsFrom = null;
    int passed = 0;
    for (InternalRow event = first;
        event != null && !isOfGroup(event) && shape.sameKey(first, event);
        event = advance()) {
      int until =
          ofGroup.isEmpty() ? 0 : -Collections.binarySearch(ofGroup, event, shape::compare) - 1;
      followGroup(passed, until, was, will);
      passed = until;
      follow(event, was, will);
    }
    followGroup(passed, ofGroup.size(), was, will);
    was.finish();
    will.finish();
    if (differs) {
      give(will);
      InternalRow filtered = will.overtaker();
      if (filtered != null && was.overtaker() == null) {
        after.noteOvertaker(shape.origin(filtered));
      }
      after.countIf(was.row() != null, Count.ROWS_GONE);
      if (was.row() != null || after.of(Count.VERSIONS_GONE) > versionsGone) {
        outputs.accept(
            Output.REMOVAL, shape.removal(first, was.row() != null, losesClosed, differsFrom));
      }
    }
    return true;
  }

  private boolean isOfGroup(InternalRow event) {
    return !shape.followsFeed() && shape.kind(event).isOfGroup();
  }

  private void gatherGroupEvents() {
    for (InternalRow event = next; event != null; event = advance()) {
      if (!ofGroup.isEmpty() && !shape.sameGroup(ofGroup.get(0), event)) {
        ofGroup.clear();
      }
      if (!isOfGroup(event)) {
        return;
      }
      ofGroup.add(event);
    }
  }

  /**
   * A group's events can only end a row, so a key without one passes over them, however many there
   * are.
   */
  private void followGroup(int from, int to, Timeline was, Timeline will) {
    for (int i = from; i < to && (was.row() != null || will.row() != null); i++) {
      follow(ofGroup.get(i), was, will);
    }
  }

  private void follow(InternalRow event, Timeline was, Timeline will) {
    EventShape.Side side = shape.side(event);
    if (side == EventShape.Side.SEED) {
      differs = true;
      will.resume(event, given.seen());
      return;
    }
    Object instant = shape.instant(event);
    // A tombstone is placed only later, and may then end any of the key's versions.
    differs |= shape.isTombstone(event);
    differsFrom = differs && differsFrom == null ? instant : differsFrom;
    // Even a quarantined event can take a value from a later one that calls it unchanged.
    if (!differs
        && side != EventShape.Side.STAYED
        && (shape.kind(event) != EventKind.HELD || instant != null)) {
      was.advanceTo(instant);
      will.advanceTo(instant);
      differsFrom = will.openSince() == null ? instant : will.openSince();
      differs = true;
    }
    if (side != EventShape.Side.CAME) {
      was.add(event);
    }
    if (side != EventShape.Side.WENT) {
      will.add(event);
    }
  }

  private void give(Timeline key) {
    InternalRow row = key.row();
    if (row != null) {
      outputs.accept(Output.ROW, row);
    }
    InternalRow seed = shape.hasSnapshots() ? key.seed() : null;
    if (seed != null) {
      outputs.accept(Output.SEED, seed);
    }
  }

  private void oldVersion(InternalRow event, Object from, @Nullable Object to) {
    after.countIf(differs, Count.VERSIONS_GONE);
    losesClosed |= differs && to != null;
  }

  private void newVersion(InternalRow event, Object from, @Nullable Object to) {
    if (differs) {
      outputs.accept(
          to == null ? Output.OPEN_VERSION : Output.CLOSED_VERSION, shape.version(event, from, to));
    }
  }

  private @Nullable InternalRow advance() {
    next = events.hasNext() ? events.next().copy() : null;
    return next;
  }
}
