package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;

import java.math.BigDecimal;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An extract whose copy {@code retract --purge} has deleted, and with it the means to know its
 * rows.
 *
 * @param position where its read ended, or a later one
 */
public record PurgedExtract(String name, long sequence, Position position) {
  /** Whether it may have had a row with this value of the cursor. */
  boolean mayHaveHad(@Nullable BigDecimal place, CursorScale scale, String source) {
    if (RowsAhead.areIn(name, source)) {
      Position.Ahead ahead = position.ahead();
      return place != null && ahead != null && place.longValue() > ahead.after();
    }
    return place == null
        || Stream.of(position.highest(), position.greatest())
            .map(scale::placeOf)
            .anyMatch(top -> top != null && place.compareTo(top) <= 0);
  }

  Extractor.Failure refusal() {
    return new Extractor.Failure(
        quote(name)
            + " was purged, and rows that may be its own would land again. Delete those that must not land from the database, or leave them out with a \"query\". Then run once with --adopt, and the others land.");
  }
}
