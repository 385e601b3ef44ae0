package dev.lakehouse.silver.internal.history;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.Ordering;
import com.google.common.collect.PeekingIterator;
import dev.lakehouse.silver.internal.history.EventShape.Side;
import dev.lakehouse.silver.internal.history.FeedTimeline.Event;
import dev.lakehouse.silver.internal.history.FeedTimeline.Step;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * Gives a {@link Fold} the events of a Debezium feed in their order. No sort by columns can, since
 * the place of a snapshot or of another server's event depends on the key's other events. So one
 * key's events are in memory at a time.
 */
final class FeedEvents extends AbstractIterator<InternalRow> {
  private final EventShape shape;
  private final FeedFacts facts;
  private final PeekingIterator<InternalRow> rows;
  private final List<Event> ofGroup = new ArrayList<>();
  private final Deque<InternalRow> ready = new ArrayDeque<>();

  /** {@code sorted} are in the order of {@link EventShape#sorted}. */
  FeedEvents(EventShape shape, FeedFacts facts, Iterator<InternalRow> sorted) {
    this.shape = shape;
    this.facts = facts;
    rows = Iterators.peekingIterator(Iterators.transform(sorted, InternalRow::copy));
  }

  @Override
  protected @Nullable InternalRow computeNext() {
    while (ready.isEmpty()) {
      List<Event> events = nextKey();
      if (events.isEmpty()) {
        return endOfData();
      }
      add(events);
    }
    return ready.remove();
  }

  /** Returns the events of the next key, and after them those of its group. Empty at the end. */
  List<Event> nextKey() {
    List<Event> events = new ArrayList<>();
    while (rows.hasNext()) {
      InternalRow row = requireNonNull(rows.peek());
      boolean isOfGroup = shape.kind(row).isOfGroup();
      if (!events.isEmpty() && (isOfGroup || !shape.sameKey(events.get(0).row(), row))) {
        break;
      }
      if (!ofGroup.isEmpty() && !shape.sameGroup(ofGroup.get(0).row(), row)) {
        ofGroup.clear();
      }
      (isOfGroup ? ofGroup : events).add(new Event(row, shape.inFeed(row)));
      rows.next();
    }
    events.addAll(events.isEmpty() ? List.of() : ofGroup);
    return events;
  }

  /**
   * One new event can move others. So the published order and the next one share only their start,
   * and the rest of the one goes while the rest of the other comes.
   */
  private void add(List<Event> events) {
    InternalRow key = events.get(0).row();
    List<Step> was = new FeedTimeline(shape, facts, false).arrange(without(Side.CAME, events));
    List<Step> will = new FeedTimeline(shape, facts, true).arrange(without(Side.WENT, events));
    int common = 0;
    while (common < Math.min(was.size(), will.size())
        && isSame(was.get(common), will.get(common))) {
      ready.add(facts.rowOf(will.get(common++), key, Side.STAYED));
    }
    int went = common;
    for (Step step : will.subList(common, will.size())) {
      while (went < was.size() && compare(was.get(went), step) <= 0) {
        ready.add(facts.rowOf(was.get(went++), key, Side.WENT));
      }
      ready.add(facts.rowOf(step, key, Side.CAME));
    }
    was.subList(went, was.size()).forEach(step -> ready.add(facts.rowOf(step, key, Side.WENT)));
  }

  private List<Event> without(Side side, List<Event> events) {
    return events.stream().filter(event -> shape.side(event.row()) != side).toList();
  }

  private boolean isSame(Step left, Step right) {
    return shape.compareLanding(left.event().row(), right.event().row()) == 0
        && shape.side(left.event().row()) == Side.STAYED
        && shape.side(right.event().row()) == Side.STAYED
        && compare(left, right) == 0;
  }

  private static int compare(Step left, Step right) {
    return Ordering.from(Comparisons::compare)
        .nullsFirst()
        .compare(left.instant(), right.instant());
  }
}
