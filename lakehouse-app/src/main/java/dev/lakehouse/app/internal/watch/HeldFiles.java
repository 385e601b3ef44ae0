package dev.lakehouse.app.internal.watch;

import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.landing.Arrival;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The files that a watch could not publish. One is forgotten when it changes or leaves the input.
 */
final class HeldFiles {

  /**
   * {@code passedBy} says that other files were published without it, so the lake was not at fault.
   */
  private record Hold(Backoff backoff, boolean passedBy) {}

  private final Map<Arrival, Hold> holds = new LinkedHashMap<>();

  /**
   * Returns false if it was held already. A file then waits twice as long. A poll does not, since
   * it may bring other records each time.
   */
  boolean hold(Arrival file, Instant now) {
    Hold before = holds.getOrDefault(file, new Hold(Backoff.NONE, false));
    Backoff backoff = file.isPoll() ? Backoff.NONE : before.backoff();
    return holds.put(file, new Hold(backoff.next(now), before.passedBy())) == null;
  }

  void keepOnly(Collection<Arrival> present) {
    holds.keySet().retainAll(Set.copyOf(present));
  }

  void notePublished() {
    holds.replaceAll((file, hold) -> new Hold(hold.backoff(), true));
  }

  /** Forgets the files that a run has taken. */
  void release(Collection<Arrival> files) {
    files.forEach(holds::remove);
  }

  boolean contains(Arrival file) {
    return holds.containsKey(file);
  }

  List<Arrival> all() {
    return List.copyOf(holds.keySet());
  }

  /**
   * Returns the files that may be good: the disk was full, say, or a table needs more rows than
   * they have.
   */
  List<Arrival> undecided() {
    return List.copyOf(Maps.filterValues(holds, hold -> !hold.passedBy()).keySet());
  }

  List<Arrival> due(Instant now) {
    return List.copyOf(Maps.filterValues(holds, hold -> hold.backoff().isOver(now)).keySet());
  }
}
