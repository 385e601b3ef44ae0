package dev.lakehouse.silver.internal.history;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.EventShape.Side;
import dev.lakehouse.silver.internal.history.FeedTimeline.Event;
import dev.lakehouse.silver.internal.history.FeedTimeline.Step;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Set;
import java.util.TreeMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * What the events of one key need to know of the rest of their feed: its truncates and snapshots,
 * and the rows that a change of key has left, whose large values PostgreSQL does not send again.
 */
final class FeedFacts implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int MOST_ARRIVALS = 20_000;

  private final String table;
  private final EventShape shape;

  /** By the table that they empty, and by their time. */
  private final HashMap<List<String>, TreeMap<Long, List<Event>>> truncates = new HashMap<>();

  /** The old key's last row, by the delete that begins a change of key. */
  private final HashMap<List<Object>, InternalRow> departed = new HashMap<>();

  private FeedSnapshots snapshots = FeedSnapshots.NONE;
  private boolean isChanged;

  /** {@code events} are all that went, stayed and came, as a fold takes them. */
  FeedFacts(String table, EventShape shape, Dataset<Row> events) {
    this.table = table;
    this.shape = shape;
    Column isTruncate = EventKind.isAnyOf(EventKind.TRUNCATE);
    Column isArrival =
        functions
            .col(Debezium.EVENT)
            .startsWith(FeedEvent.ARRIVAL)
            .and(functions.col(EventShape.UNCHANGED).isNotNull());
    List<Event> arrivals = new ArrayList<>();
    Dataset<Row> found =
        events.where(isTruncate).union(events.where(isArrival).limit(MOST_ARRIVALS + 1));
    for (InternalRow row : Tasks.collect(found, "truncates of " + table)) {
      Event event = new Event(row, shape.inFeed(row));
      isChanged |= shape.side(row) != Side.STAYED;
      if (shape.side(row) == Side.WENT) {
        continue;
      }
      if (shape.kind(row) == EventKind.TRUNCATE) {
        truncates
            .computeIfAbsent(event.table(), any -> new TreeMap<>())
            .computeIfAbsent(event.place().time(), any -> new ArrayList<>())
            .add(event);
      } else if (event.place().isPlaced()) {
        arrivals.add(event);
      }
    }
    if (arrivals.size() > MOST_ARRIVALS) {
      throw LakehouseException.failed(
          "More than "
              + Words.number(MOST_ARRIVALS)
              + " rows of table "
              + quote(table)
              + " have changed their key, and Debezium has left out their large values. Set REPLICA IDENTITY FULL in the database, take a new snapshot, and retract the files before it.");
    }
    if (shape.feed().heedsSnapshots()) {
      FeedSnapshots.Change change = FeedSnapshots.in(events, shape, table);
      snapshots = change.will();
      isChanged |= !change.will().equals(change.was());
    }
    if (!arrivals.isEmpty()) {
      follow(arrivals, events);
    }
  }

  static List<String> tableOf(FeedEvent event) {
    return List.of(event.server(), event.table());
  }

  FeedSnapshots snapshots() {
    return snapshots;
  }

  String table() {
    return table;
  }

  /** Whether an event that came or went can change the rows of other keys than its own. */
  boolean isChanged() {
    return isChanged;
  }

  /** Returns the truncates among these events, and the first that is clearly after them all. */
  List<Event> truncatesAround(List<Event> events) {
    if (truncates.isEmpty() || events.isEmpty()) {
      return List.of();
    }
    LongSummaryStatistics times =
        events.stream().mapToLong(event -> event.place().time()).summaryStatistics();
    List<Event> around = new ArrayList<>();
    for (List<String> name : events.stream().map(Event::table).distinct().toList()) {
      TreeMap<Long, List<Event>> byTime = truncates.getOrDefault(name, new TreeMap<>());
      long until =
          requireNonNullElse(
              byTime.higherKey(times.getMax() + FeedOrder.CLOCK_SLACK), Long.MAX_VALUE);
      byTime
          .subMap(times.getMin() - FeedOrder.CLOCK_SLACK, true, until, true)
          .values()
          .forEach(around::addAll);
      if (times.getMin() > FeedOrder.CLOCK_SLACK) {
        around.addAll(byTime.getOrDefault(0L, List.of()));
      }
    }
    return around;
  }

  /** Returns a step as a row of a fold, with what it takes over from the row of its old key. */
  InternalRow rowOf(Step step, InternalRow key, Side side) {
    Event event = step.event();
    InternalRow old =
        event.place().isArrival() && event.place().isPlaced() && shape.hasUnchanged(event.row())
            ? departed.get(List.of(event.table(), event.place().departure()))
            : null;
    InternalRow row =
        old == null ? event.row() : Timeline.completed(shape, event.row(), old, new BitSet());
    return shape.arranged(row, key, step.instant(), side);
  }

  /** Follows the old keys up to their deletes, oldest first, since a row may move on. */
  private void follow(List<Event> arrivals, Dataset<Row> events) {
    Set<String> ids =
        arrivals.stream().map(event -> event.place().departure()).collect(toImmutableSet());
    Column id =
        functions.split_part(
            functions.col(Debezium.EVENT), functions.lit(FeedEvent.SEPARATOR), functions.lit(2));
    Dataset<Row> oldKeys = RowMatching.asOther(events.where(id.isInCollection(ids)), shape.group());
    Dataset<Row> sorted = shape.sorted(shape.ofGroups(events, oldKeys), /* inRanges= */ false);
    FeedEvents keys =
        new FeedEvents(shape, this, Tasks.collect(sorted, "old keys of " + table).iterator());
    record Departure(FeedEvent delete, List<Step> before) {}
    List<Departure> departures = new ArrayList<>();
    for (List<Event> key = keys.nextKey(); !key.isEmpty(); key = keys.nextKey()) {
      isChanged |= key.stream().anyMatch(event -> shape.side(event.row()) != Side.STAYED);
      List<Step> steps =
          new FeedTimeline(shape, this, false)
              .arrange(key.stream().filter(event -> shape.side(event.row()) != Side.WENT).toList());
      for (int i = 0; i < steps.size(); i++) {
        FeedEvent place = steps.get(i).event().place();
        if (ids.contains(place.id()) && !place.isArrival()) {
          departures.add(new Departure(place, steps.subList(0, i)));
        }
      }
    }
    departures.sort(Comparator.comparing(each -> each.delete().position()));
    for (Departure each : departures) {
      InternalRow last = lastRowOf(each.before());
      if (last != null) {
        departed.putIfAbsent(List.of(tableOf(each.delete()), each.delete().id()), last);
      }
    }
  }

  /** Null if the key has none, or if a quarantined event may have changed it since. */
  private @Nullable InternalRow lastRowOf(List<Step> steps) {
    Timeline timeline =
        new Timeline(shape, Snapshots.NONE, new KeyCounts(0), (event, from, to) -> {});
    steps.forEach(step -> timeline.add(rowOf(step, step.event().row(), Side.CAME)));
    return timeline.lastValues();
  }
}
