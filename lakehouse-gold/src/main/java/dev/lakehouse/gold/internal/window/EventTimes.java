package dev.lakehouse.gold.internal.window;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One file's event times, as the stretches in which they lie close together. Times are in
 * microseconds.
 */
final class EventTimes implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Only the end of a file's times decides anything, so older stretches than these are joined. */
  private static final int MOST_STRETCHES = 1000;

  /** Rows from {@code first} to {@code last}. */
  static final class Stretch implements Serializable {
    private static final long serialVersionUID = 1L;

    long first;
    long last;
    long rows;

    private Stretch(long first, long last, long rows) {
      this.first = first;
      this.last = last;
      this.rows = rows;
    }

    private void absorb(Stretch other) {
      first = Math.min(first, other.first);
      last = Math.max(last, other.last);
      rows += other.rows;
    }
  }

  private final long resolution;
  private final TreeMap<Long, Stretch> byFirst = new TreeMap<>();
  private @Nullable Stretch recent;
  private boolean hasJoined;

  /** Gaps of up to {@code resolution} are not kept. */
  EventTimes(long resolution) {
    this.resolution = resolution;
  }

  void add(long time) {
    if (recent != null && recent.first <= time && time <= recent.last) {
      recent.rows++;
    } else {
      add(new Stretch(time, time, 1));
    }
  }

  void addAll(EventTimes other) {
    hasJoined |= other.hasJoined;
    other.stretches().forEach(its -> add(new Stretch(its.first, its.last, its.rows)));
  }

  /** Oldest first. */
  List<Stretch> stretches() {
    return List.copyOf(byFirst.values());
  }

  /**
   * How many of the oldest gaps cannot be judged, because the gaps before them have been forgotten.
   */
  int gapsWithoutAPast() {
    return hasJoined ? byFirst.size() / 2 : 0;
  }

  long rows() {
    return byFirst.values().stream().mapToLong(stretch -> stretch.rows).sum();
  }

  private void add(Stretch stretch) {
    for (Stretch near = touching(stretch); near != null; near = touching(stretch)) {
      byFirst.remove(near.first);
      stretch.absorb(near);
    }
    byFirst.put(stretch.first, stretch);
    recent = stretch;
    if (byFirst.size() > MOST_STRETCHES) {
      Stretch oldest = byFirst.pollFirstEntry().getValue();
      oldest.absorb(byFirst.pollFirstEntry().getValue());
      byFirst.put(oldest.first, oldest);
      hasJoined = true;
      recent = null;
    }
  }

  /** The newest stretch that lies within the resolution of this one. */
  private @Nullable Stretch touching(Stretch stretch) {
    Map.Entry<Long, Stretch> entry = byFirst.floorEntry(stretch.last + resolution);
    return entry != null && entry.getValue().last >= stretch.first - resolution
        ? entry.getValue()
        : null;
  }
}
