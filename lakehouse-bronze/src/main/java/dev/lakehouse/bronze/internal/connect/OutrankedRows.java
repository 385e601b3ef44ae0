package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds an update that gave its row a lower cursor than the version before, as a long transaction
 * does with PostgreSQL's {@code now()}. A table whose {@code latest_by} is the cursor would keep
 * the old version for ever.
 *
 * @param names the columns of this read
 * @param at the cursor's place among them
 * @param landed after the read, so that it has only the rows which the database no longer has
 */
record OutrankedRows(
    CursorScale scale, List<String> names, int at, List<BronzeFile> earlier, LandedRows landed) {
  private static final int KEYS_IN_MEMORY = 200_000;

  /** Throws if a row of the new extract is such an update. */
  void refuse(Path extract, Upstream.Cursor cursor) throws IOException {
    for (List<Integer> key : cursor.keysRankedByIt(names)) {
      BigDecimal greatest = earlier.isEmpty() ? null : greatestAt(earlier.get(earlier.size() - 1));
      if (greatest == null) {
        return;
      }
      Map<List<@Nullable String>, BigDecimal> late = new HashMap<>();
      LandedExtracts.scan(
          extract,
          names,
          Stream.concat(key.stream(), Stream.of(at)).map(names::get).toList(),
          cells -> {
            BigDecimal place = scale.placeOf(cells[key.size()]);
            if (place != null && place.compareTo(greatest) < 0) {
              late.merge(Arrays.asList(Arrays.copyOf(cells, key.size())), place, BigDecimal::max);
            }
            if (late.size() == KEYS_IN_MEMORY) {
              refuse(key, late);
              late.clear();
            }
          });
      if (!late.isEmpty()) {
        refuse(key, late);
      }
    }
  }

  private void refuse(List<Integer> key, Map<List<@Nullable String>, BigDecimal> late)
      throws IOException {
    BigDecimal lowest = Collections.min(late.values());
    RowText row = new RowText();
    for (BronzeFile extract : Lists.reverse(earlier)) {
      BigDecimal greatest = greatestAt(extract);
      if (greatest == null || greatest.compareTo(lowest) <= 0 || !extract.header().equals(names)) {
        return;
      }
      LandedExtracts.scan(
          extract.copy(),
          names,
          names,
          cells -> {
            BigDecimal place = scale.placeOf(cells[at]);
            if (place != null
                && place.compareTo(
                        late.getOrDefault(
                            key.stream().<@Nullable String>map(column -> cells[column]).toList(),
                            place))
                    > 0
                && landed.has(cells, row.set(cells))) {
              throw new Extractor.Failure(
                  "a row of "
                      + quote(extract.name())
                      + " has been updated to a lower "
                      + quote(names.get(at))
                      + ", so a table with that column as \"latest_by\" would keep the old version. Remove \"latest_by\", and the later read wins. Or run once with --reread "
                      + extract.source()
                      + " to drop all old versions, or with --adopt to let this one stay.");
            }
          });
    }
  }

  /**
   * Null for an extract whose copy is lost. Release 0.2.0 noted only the highest up to the present.
   */
  private @Nullable BigDecimal greatestAt(BronzeFile extract) throws IOException {
    if (LandedExtracts.isLost(extract)) {
      return null;
    }
    Position position = Position.in(extract);
    return scale.placeOf(position.greatest() != null ? position.greatest() : position.highest());
  }
}
