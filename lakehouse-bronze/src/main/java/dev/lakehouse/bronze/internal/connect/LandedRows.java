package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Tells the rows of a read by cursor that bronze has already. Equal rows are counted, so a table
 * needs no key.
 */
final class LandedRows {
  private final SeenRows seen = new SeenRows();
  private final RowText shared = new RowText();
  private final List<String> columns;

  /** The columns by which rows are compared. */
  private final List<String> compared = new ArrayList<>();

  private final boolean isRemembered;

  /** New columns that a table reads, and that are not compared. */
  private final List<String> awaited = new ArrayList<>();

  private final String source;

  /**
   * Usually the last extract remembers the rows of its overlap. If its columns or its subject were
   * others, or the read goes back further, all extracts are read. A column that one of them lacks
   * counts as null there, so a row lands again with its new value. A table without a key would then
   * have that row twice, so for such a table the column is not compared.
   */
  LandedRows(Extractor.Earlier earlier, List<String> columns, Upstream.Cursor cursor)
      throws IOException {
    this.columns = columns;
    List<BronzeFile> extracts = earlier.extracts();
    List<String> last = extracts.isEmpty() ? List.of() : extracts.get(extracts.size() - 1).header();
    source = extracts.isEmpty() ? "" : extracts.get(0).source();
    isRemembered = earlier.position().isPresent() && last.equals(columns);
    boolean comparesAll = isRemembered || cursor.feedsOnlyKeyedTables();
    for (String column : columns) {
      if (!extracts.isEmpty()
          && (comparesAll || extracts.stream().allMatch(one -> one.header().contains(column)))) {
        compared.add(column);
      } else if (!earlier.adopts() && !last.contains(column) && cursor.feeds(column)) {
        awaited.add(column);
      }
    }
    List<BronzeFile> needed =
        isRemembered
            ? extracts.subList(extracts.size() - 1, extracts.size())
            : compared.isEmpty() ? List.of() : extracts;
    for (BronzeFile extract : needed) {
      requireWhole(extract);
      if (isRemembered) {
        ExtractWriter.recall(extract, seen);
      } else {
        LandedExtracts.scan(
            extract.copy(),
            extract.header(),
            compared,
            cells -> seen.add(shared.set(cells).hash()));
      }
    }
  }

  /** False if the next read needs an extract of this one, even without rows. */
  boolean isRemembered() {
    return isRemembered;
  }

  /** Whether bronze has the row, and no earlier row of this read has been taken for it. */
  boolean has(@Nullable String[] cells, RowText row) throws IOException {
    if (compared.isEmpty() || !seen.take(isRemembered ? row.hash() : hashOf(cells))) {
      return false;
    }
    for (String column : awaited) {
      if (cells[columns.indexOf(column)] != null) {
        throw new Extractor.Failure(
            "its new column "
                + quote(column)
                + " has values in rows that have landed without it, and a table without a \"key\" would get those rows twice. To read all rows again, in place of those that have landed, run once with --reread "
                + source
                + ". To leave the column empty in them, run once with --adopt.");
      }
    }
    return true;
  }

  private RowHash hashOf(@Nullable String[] cells) throws IOException {
    @Nullable String[] picked = new String[compared.size()];
    Arrays.setAll(picked, i -> cells[columns.indexOf(compared.get(i))]);
    return shared.set(picked).hash();
  }

  private static void requireWhole(BronzeFile extract) throws IOException {
    Optional<Damage> damage = Damage.ofSize(extract.copy(), extract.size());
    if (damage.isPresent()) {
      throw new Extractor.Failure(
          damage.get().sentence()
              + " Without it, rows would land twice. Restore it from a backup, or run once with --reread "
              + extract.source()
              + ".");
    }
  }
}
