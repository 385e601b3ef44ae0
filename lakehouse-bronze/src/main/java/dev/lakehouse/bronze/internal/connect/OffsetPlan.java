package dev.lakehouse.bronze.internal.connect;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Maps;
import com.google.common.primitives.Longs;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Where the read of each partition starts, and what has been lost. Gaps in the offsets are no loss:
 * compaction and transactions leave them.
 *
 * @param epochs those of the earlier position that still hold
 * @param losses each as the rest of a sentence
 */
record OffsetPlan(
    Map<Integer, Long> starts, Map<Integer, Position.Epoch> epochs, List<String> losses) {
  /** A partition's first offset, and the one after its last committed record. */
  record Extent(long start, long end) {}

  /**
   * Plans a read.
   *
   * @param id null where brokers are too old to give one
   * @param cuts for each partition that no longer has the last record read, where it parts from
   *     what was read
   */
  static OffsetPlan of(
      Optional<Position> earlier,
      @Nullable String id,
      Map<Integer, Extent> partitions,
      Map<Integer, Long> cuts) {
    Map<Integer, Long> starts = new TreeMap<>(Maps.transformValues(partitions, Extent::start));
    if (earlier.isEmpty()) {
      return new OffsetPlan(starts, Map.of(), List.of());
    }
    Map<Integer, Long> reached = requireNonNullElse(earlier.get().offsets(), Map.of());
    String before = earlier.get().id();
    if ((id != null && before != null && !id.equals(before))
        || !partitions.keySet().containsAll(reached.keySet())) {
      return new OffsetPlan(
          starts,
          Map.of(),
          List.of("the topic was made anew, so its offsets no longer mean what they meant"));
    }
    List<String> losses = new ArrayList<>();
    Map<Integer, Position.Epoch> epochs =
        new TreeMap<>(requireNonNullElse(earlier.get().epochs(), Map.of()));
    for (int partition : new TreeSet<>(partitions.keySet())) {
      Extent extent = requireNonNull(partitions.get(partition));
      String subject = "partition " + partition;
      // A partition that came after the last read has been ours from its first record on.
      long next = reached.getOrDefault(partition, 0L);
      Long cut = cuts.get(partition);
      if (cut != null || next < extent.start() || next > extent.end()) {
        epochs.remove(partition);
      }
      if (cut != null) {
        losses.add(
            subject
                + " was read up to offset "
                + next
                + ", but has since been cut back to "
                + cut
                + ", most likely by an unclean election of its leader");
      } else if (next < extent.start()) {
        losses.add(
            subject
                + " has lost the offsets from "
                + next
                + " to "
                + (extent.start() - 1)
                + " before they were read, most likely to retention");
      } else if (next > extent.end()) {
        losses.add(
            subject
                + " ends at offset "
                + extent.end()
                + ", but was read up to "
                + next
                + ", so it has been cut back");
      }
      starts.put(
          partition,
          Longs.constrainToRange(
              requireNonNullElse(cut, next),
              extent.start(),
              Math.max(extent.start(), extent.end())));
    }
    return new OffsetPlan(starts, epochs, losses);
  }
}
