package dev.lakehouse.silver.internal.history;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.silver.internal.history.FeedTimeline.Event;
import java.util.ArrayList;
import java.util.List;

/** Stops a run where the events of a key do not tell whether it has a row, or which. */
record FeedDoubts(EventShape shape, String table) {
  /** {@code sorted} are in the feed's order, and {@code ignored} meet {@code ignore_when}. */
  void check(List<Event> sorted, List<Event> ignored) {
    List<Event> effective = new ArrayList<>(sorted);
    effective.removeIf(event -> shape.kind(event.row()) == EventKind.HELD);
    Event last =
        Streams.findLast(
                effective.stream().filter(event -> shape.kind(event.row()) != EventKind.TRUNCATE))
            .orElse(null);
    if (last == null) {
      return;
    }
    effective.removeIf(event -> event.place().isTruncate() && !event.table().equals(last.table()));
    int at = effective.lastIndexOf(last);
    List<Event> endings = effective.subList(at + 1, effective.size());
    if (endings.stream().anyMatch(ending -> hasEffect(shape, ending))) {
      return;
    }
    requireDatedSnapshot(effective.subList(0, at + 1));
    if (shape.kind(last.row()) == EventKind.UPSERT) {
      if (!endings.isEmpty()) {
        throw lacking(last);
      }
      requireFreshChunk(effective, last);
      for (Event event : ignored) {
        requireNoDelete(last, event);
      }
    }
  }

  /** False for the lapse of a key in a snapshot that may not delete what it lacks. */
  static boolean hasEffect(EventShape shape, Event event) {
    return !isLapse(shape, event)
        || (shape.feed().deletesAtSnapshots()
            && !event.place().isUndated()
            && !event.place().snapshot().equals(FeedEvent.UNMARKED));
  }

  private static boolean isLapse(EventShape shape, Event event) {
    return shape.kind(event.row()) == EventKind.TRUNCATE && event.place().isSnapshot();
  }

  /** A filter leaves no trace in a snapshot's rows, and nothing says how many there are. */
  private LakehouseException lacking(Event row) {
    return stop(
        "the row from "
            + shape.origin(row.row())
            + " still exists: a later snapshot lacks it. "
            + (shape.feed().deletesAtSnapshots()
                ? "The snapshot's flattened records do not show that it is whole. Put source.snapshot and ts_ms into the connector's add.fields, and read them into columns; or retract the files before the snapshot."
                : "If some of the snapshot's records are still to come, run again once they have. If your snapshots read whole tables, write missing_in_snapshot: delete.")
            + " If they have a filter or are incremental, write missing_in_snapshot: keep.");
  }

  /** After a key's first snapshot, changes may have been lost before the next. */
  private void requireDatedSnapshot(List<Event> events) {
    Event last = events.get(events.size() - 1);
    int at = events.size() - 1;
    while (at > 0 && !events.get(at).place().isSnapshot()) {
      at--;
    }
    Event row = events.get(at);
    if (at > 0
        && !last.place().isSnapshot()
        && !last.place().isTombstone()
        && !isLapse(shape, row)
        && FeedOrder.isInDoubt(last.place(), row.place())
        && !shape.sameEffect(last.row(), row.row())
        && !events.get(0).place().id().equals(row.place().id())) {
      throw stop(
          "the change on "
              + shape.origin(last.row())
              + " is newer than the snapshot's row on "
              + shape.origin(row.row())
              + ". Only the time at which the connector sent them tells: put ts_ms into its add.fields, and read __ts_ms into a column. For these records, retract the files before the snapshot, or order the table with \"latest_by\".");
    }
  }

  /** {@link FeedOrder} has put a row before the truncate if it came right after it. */
  private void requireFreshChunk(List<Event> events, Event last) {
    int first = Iterables.indexOf(events, event -> event.place().id().equals(last.place().id()));
    if (first == 0 || !last.place().isIncremental()) {
      return;
    }
    FeedEvent before = events.get(first - 1).place();
    if (before.isTruncate() && last.place().emitted() - before.emitted() <= FeedOrder.CLOCK_SLACK) {
      throw stop(
          "the row on "
              + shape.origin(last.row())
              + " still exists: an incremental snapshot sent it minutes after a truncate, and no insert came between. If the insert is still to come, run again once it has. If the table was filled without events, retract the files up to the truncate. Otherwise leave the row out with \"ignore_when\".");
    }
  }

  /** The delete may be of this row, or of another with the same key that the table leaves out. */
  private void requireNoDelete(Event row, Event ignored) {
    List<Event> landed =
        shape.landedAfter(row.row(), ignored.row()) ? List.of(ignored, row) : List.of(row, ignored);
    if (ignored.place().isDelete()
        && ignored.place().isPlaced()
        && ignored.table().equals(row.table())
        && FeedOrder.sort(landed, Event::place).get(1).equals(ignored)) {
      throw stop(
          "the row from "
              + shape.origin(row.row())
              + " still exists: its delete on "
              + shape.origin(ignored.row())
              + " meets \"ignore_when\". Read the operation into a column, as in op: { type: string, from: _op }, and say there what is meant: \"... and op <> 'd'\" applies such deletes, and \"... and op is not null\" ignores them.");
    }
  }

  private LakehouseException stop(String whether) {
    return LakehouseException.failed("Table " + quote(table) + " cannot tell whether " + whether);
  }
}
