package dev.lakehouse.bronze.internal.connect;

import com.google.common.collect.Lists;
import com.google.common.primitives.Booleans;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.failure.Damage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/** Reads the rows of extracts that have landed. */
public final class LandedExtracts {
  private LandedExtracts() {}

  /**
   * Gives each row's cells in some columns, with null in a column that the header lacks. The array
   * is used again for the next row.
   */
  static void scan(
      Path extract,
      List<String> header,
      List<String> columns,
      IOConsumer<@Nullable String[]> visitor)
      throws IOException {
    int[] places = columns.stream().mapToInt(header::indexOf).toArray();
    boolean[] wanted = Booleans.toArray(Lists.transform(header, columns::contains));
    @Nullable String[] cells = new String[wanted.length];
    @Nullable String[] picked = new String[places.length];
    try (ExtractLines lines = new ExtractLines(extract, 0, Long.MAX_VALUE)) {
      while (lines.nextRow()) {
        lines.read(wanted, cells);
        Arrays.setAll(picked, i -> places[i] < 0 ? null : cells[places[i]]);
        visitor.accept(picked);
      }
    }
  }

  /**
   * Returns the {@code others} that have a row of an extract, or may have since a copy is lost.
   * Rows are compared in the columns that both have, and a topic's records by their offsets.
   */
  public static List<BronzeFile> sharing(BronzeFile extract, List<BronzeFile> others)
      throws IOException {
    if (isLost(extract)) {
      return others;
    }
    List<String> header = ExtractLines.headOf(extract.copy()).names();
    List<String> identity =
        extract.format() == Dialect.Format.MESSAGES ? List.of("partition", "offset") : header;
    Map<List<String>, SeenRows> rowsByColumns = new HashMap<>();
    List<BronzeFile> sharing = new ArrayList<>();
    RowText row = new RowText();
    for (BronzeFile other : others) {
      if (isLost(other)) {
        sharing.add(other);
        continue;
      }
      List<String> its = ExtractLines.headOf(other.copy()).names();
      List<String> columns = identity.stream().filter(its::contains).toList();
      SeenRows rows = rowsByColumns.getOrDefault(columns, new SeenRows());
      if (rowsByColumns.putIfAbsent(columns, rows) == null) {
        scan(extract.copy(), header, columns, cells -> rows.add(row.set(cells).hash()));
      }
      boolean[] shares = {false};
      scan(other.copy(), its, columns, cells -> shares[0] |= rows.has(row.set(cells).hash()));
      if (shares[0]) {
        sharing.add(other);
      }
    }
    return sharing;
  }

  static boolean isLost(BronzeFile extract) throws IOException {
    return Damage.ofSize(extract.copy(), extract.size()).isPresent();
  }
}
