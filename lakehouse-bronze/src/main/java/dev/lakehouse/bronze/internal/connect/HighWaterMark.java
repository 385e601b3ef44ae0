package dev.lakehouse.bronze.internal.connect;

import static java.math.BigDecimal.ONE;
import static java.math.BigDecimal.ZERO;
import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Finds the highest value of a cursor that is no stray. A cursor that moved to a stray would pass
 * the rows that are still to come, so it stays below the last thousand rows whose values are in
 * doubt: an id above a gap, or a local time that some zone has not reached.
 */
final class HighWaterMark {
  private static final int MOST_STRAYS = 1000;

  private final boolean isNumber;
  private final BigDecimal now;

  /** No time up to this one is in doubt. */
  private final BigDecimal certain;

  private final PriorityQueue<BigDecimal> doubtful = new PriorityQueue<>();
  private @Nullable BigDecimal highest;

  HighWaterMark(CursorScale scale, @Nullable BigDecimal before, Instant now) {
    isNumber = scale == CursorScale.NUMBER;
    this.now = CursorScale.placeAt(now);
    certain = scale.inTheWesternmostZone(now);
    highest = before;
  }

  void add(BigDecimal place) {
    if ((highest != null && place.compareTo(highest) <= 0)
        || (!isNumber && place.compareTo(now) > 0)) {
      return;
    }
    if (!isNumber && place.compareTo(certain) <= 0) {
      highest = place;
    } else if (doubtful.add(place) && doubtful.size() > MOST_STRAYS) {
      trustTheLowest();
    }
  }

  /** Returns null if every value is in doubt. */
  @Nullable BigDecimal highest() {
    while (isNumber
        && !doubtful.isEmpty()
        && doubtful.element().subtract(requireNonNullElse(highest, ZERO)).compareTo(ONE) <= 0) {
      trustTheLowest();
    }
    return highest;
  }

  private void trustTheLowest() {
    BigDecimal lowest = doubtful.remove();
    highest = highest == null ? lowest : highest.max(lowest);
  }
}
