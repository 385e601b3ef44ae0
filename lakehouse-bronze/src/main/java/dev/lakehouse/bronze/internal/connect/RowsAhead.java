package dev.lakehouse.bronze.internal.connect;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Follows the rows whose cursor is more than a day in the future. Such a date is a mistake, and its
 * row would outrank its own correction. So these rows land in extracts of their own, which are
 * replaced when the database no longer has one of them.
 */
final class RowsAhead {
  /** More than any time zone is ahead of UTC. */
  private static final Duration MARGIN = Duration.ofDays(1);

  private final boolean isTime;
  private final long after;
  private final Position.@Nullable Ahead before;
  private long rows;
  private long stayed;
  private @Nullable BigDecimal greatest;

  RowsAhead(CursorScale scale, Optional<Position> earlier, Instant now) {
    isTime = scale != CursorScale.NUMBER;
    after = CursorScale.placeAt(now.plus(MARGIN)).longValue();
    before = earlier.map(Position::ahead).orElse(null);
  }

  static String label(String source) {
    return source + "-ahead";
  }

  static boolean areIn(BronzeFile extract) {
    return areIn(extract.name(), extract.source());
  }

  static boolean areIn(String extract, String source) {
    return extract.startsWith(label(source) + "#");
  }

  /** Counts a row, and says whether it is ahead. */
  boolean add(@Nullable BigDecimal place, boolean hasLanded) {
    if (place == null) {
      return false;
    }
    stayed += hasLanded && before != null && place.longValue() > before.after() ? 1 : 0;
    boolean isAhead = isTime && place.longValue() > after;
    if (isAhead) {
      rows++;
    } else if (greatest == null || place.compareTo(greatest) > 0) {
      greatest = place;
    }
    return isAhead;
  }

  /** Whether a row that was ahead at the last read has been changed or deleted. */
  boolean haveChanged() {
    return before != null && stayed < before.rows();
  }

  @Nullable BigDecimal greatestOfTheOthers() {
    return greatest;
  }

  Position.@Nullable Ahead found() {
    return rows == 0 ? null : new Position.Ahead(after, rows);
  }
}
