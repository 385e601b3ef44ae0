package dev.lakehouse.silver.internal.history;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.silver.internal.history.EventShape.Side;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * The snapshots in a Debezium feed that may have read a whole table. Their rows have no name for
 * their snapshot, but share its position in the log, and the first and the last are marked.
 */
record FeedSnapshots(ImmutableListMultimap<List<String>, Snapshot> byTable)
    implements Serializable {
  static final FeedSnapshots NONE = new FeedSnapshots(ImmutableListMultimap.of());

  /**
   * One snapshot of one table.
   *
   * @param marks those of its rows; only the empty one if these have no common position
   * @param after a time of emission before that of all its rows
   * @param isLater whether the table has had another one before
   */
  record Snapshot(FeedEvent first, ImmutableSet<String> marks, long after, boolean isLater)
      implements Serializable {
    boolean has(FeedEvent event) {
      return event.isOfFullSnapshot()
          && FeedFacts.tableOf(event).equals(FeedFacts.tableOf(first))
          && marks.contains(markOf(event))
          && (!markOf(event).isEmpty() || event.emitted() > after);
    }

    /** Whether an event of a key that it lacks took effect later. */
    boolean precedes(FeedEvent event) {
      if (event.isSnapshot()) {
        return FeedOrder.BY_READING.compare(event, first) > 0;
      }
      return FeedOrder.isInDoubt(event, first)
          ? !isLater
          : !event.isTombstone() && FeedOrder.mayFollow(event, first);
    }
  }

  /**
   * Rows that are surely of one snapshot.
   *
   * @param onlyKey a hash of their key, if they are all deliveries of one row
   */
  private record Rows(
      FeedEvent first, long until, @Nullable Long onlyKey, boolean begins, boolean ends)
      implements Serializable {
    static Rows of(FeedEvent row, long key) {
      return new Rows(
          row,
          row.emitted(),
          key,
          row.snapshot().startsWith("first"),
          row.snapshot().startsWith("last"));
    }

    Rows and(Rows other) {
      return new Rows(
          Collections.min(
              List.of(first, other.first), FeedOrder.BY_READING.thenComparing(FeedEvent::text)),
          Math.max(until, other.until),
          Objects.equals(onlyKey, other.onlyKey) ? onlyKey : null,
          begins || other.begins,
          ends || other.ends);
    }

    /** Rows with a position each, in quick succession, are taken for one snapshot. */
    boolean areFollowedBy(Rows next) {
      return !ends
          && !next.begins
          && (markOf(first).isEmpty()
              ? markOf(next.first).isEmpty()
              : onlyKey != null && next.first.emitted() - until <= FeedOrder.CLOCK_SLACK);
    }
  }

  /** The snapshots among the published events, and those among the next ones. */
  record Change(FeedSnapshots was, FeedSnapshots will) {}

  /** Tells rows of one snapshot from others'. */
  private record Group(List<Object> name, int side) implements Serializable {}

  /** {@code events} are all those that went, stayed and came, as a fold takes them. */
  static Change in(Dataset<Row> events, EventShape shape, String table) {
    Column key = functions.xxhash64(RowMatching.ownStruct(shape.group()));
    Column text = functions.col(Debezium.EVENT);
    List<HashMap<Group, Rows>> found =
        Tasks.run(
            events.where(text.startsWith("r")).select(text, functions.col(EventShape.SIDE), key),
            "snapshots of " + table,
            rows -> {
              HashMap<Group, Rows> groups = new HashMap<>();
              while (rows.hasNext()) {
                InternalRow row = rows.next();
                FeedEvent event = FeedEvent.parse(row.getString(0));
                if (event.isOfFullSnapshot() && event.isPlaced()) {
                  groups.merge(
                      groupOf(event, row.getInt(1)), Rows.of(event, row.getLong(2)), Rows::and);
                }
              }
              return groups;
            });
    return new Change(without(Side.CAME, found), without(Side.WENT, found));
  }

  List<Snapshot> of(FeedEvent event) {
    return byTable.isEmpty() ? List.of() : byTable.get(FeedFacts.tableOf(event));
  }

  /** Without a position, only its first and last rows tell one snapshot from the next. */
  private static Group groupOf(FeedEvent row, int side) {
    boolean isAnEnd = row.snapshot().startsWith("first") || row.snapshot().startsWith("last");
    String end = isAnEnd && markOf(row).isEmpty() ? row.snapshot() + row.emitted() : "";
    return new Group(List.of(FeedFacts.tableOf(row), markOf(row), end), side);
  }

  /** MongoDB's rows have the time at which each was read. */
  private static String markOf(FeedEvent row) {
    return row.connector().equals("mongodb") ? "" : row.mark();
  }

  private static FeedSnapshots without(Side side, List<HashMap<Group, Rows>> found) {
    Map<List<Object>, Rows> groups =
        found.stream()
            .flatMap(ofTask -> ofTask.entrySet().stream())
            .filter(each -> each.getKey().side() != side.code())
            .collect(toMap(each -> each.getKey().name(), Map.Entry::getValue, Rows::and));
    ImmutableListMultimap.Builder<List<String>, Snapshot> byTable = ImmutableListMultimap.builder();
    groups.values().stream()
        .sorted(
            Comparator.comparing((Rows rows) -> rows.first().emitted())
                .thenComparing(Rows::ends)
                .thenComparing(rows -> !rows.begins())
                .thenComparing(Rows::first, FeedOrder.BY_READING))
        .collect(groupingBy(rows -> FeedFacts.tableOf(rows.first())))
        .forEach((table, all) -> byTable.putAll(table, snapshotsOf(all)));
    return new FeedSnapshots(byTable.build());
  }

  /** Leaves out a snapshot whose first row has come and whose last has not. */
  private static List<Snapshot> snapshotsOf(List<Rows> sorted) {
    List<Snapshot> snapshots = new ArrayList<>();
    int start = 0;
    for (int end = 1; end <= sorted.size(); end++) {
      if (end == sorted.size() || !sorted.get(end - 1).areFollowedBy(sorted.get(end))) {
        List<Rows> parts = sorted.subList(start, end);
        Rows all = parts.stream().reduce(Rows::and).orElseThrow();
        // The only row of the first table is marked as the first, and not as the last.
        boolean isOnlyRow = all.onlyKey() != null && all.first().snapshot().equals("first");
        if (all.ends() || !all.begins() || isOnlyRow) {
          long after =
              all.begins() || start == 0
                  ? all.first().emitted() - 1
                  : sorted.get(start - 1).first().emitted();
          ImmutableSet<String> marks =
              parts.stream().map(rows -> markOf(rows.first())).collect(toImmutableSet());
          snapshots.add(new Snapshot(all.first(), marks, after, start > 0));
        }
        start = end;
      }
    }
    return snapshots;
  }
}
