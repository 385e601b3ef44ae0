package dev.lakehouse.core.internal.table.layout;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * Finds the files of a table that can hold some keys, by the statistics of the key's first column.
 */
public final class KeyFiles {
  /** Beyond so many keys, nearly every file holds one. */
  private static final long MOST_SOUGHT = 500_000;

  /** So many keys are sent to every task, which saves sorting the table. */
  private static final long MOST_BROADCAST = 500_000;

  private final String column;
  private final ValueKind kind;
  private final @Nullable List<Object> sorted;

  /** A partition's folder makes null of empty text. */
  private boolean hasNull;

  /**
   * Reads the keys without Spark.
   *
   * @param flag a column of truth values that selects among {@code keys}
   */
  public KeyFiles(TableFiles keys, String column, Optional<String> flag) throws IOException {
    this.column = column;
    Search all = Search.all(TableRows.kinds(keys));
    kind = requireNonNull(all.kinds().get(column));
    if (keys.rows() > MOST_SOUGHT) {
      sorted = null;
      return;
    }
    sorted = new ArrayList<>();
    Search search = flag.map(name -> all.between(name, "true", "true")).orElse(all);
    try (Rows rows = TableRows.of(keys, search.select(List.of(column)))) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        Optional.ofNullable(row.get(0)).ifPresent(sorted::add);
        hasNull |= row.get(0) == null;
      }
    }
    sorted.sort(kind::compare);
  }

  public boolean mayBeIn(DataFile file) {
    return sorted == null
        || hasNull
        || (!sorted.isEmpty() && new Skipping(file).mayHoldAny(column, kind, sorted));
  }

  /** The side of a join that has this many rows. */
  public static Dataset<Row> joined(Dataset<Row> keys, long rows) {
    return rows <= MOST_BROADCAST ? functions.broadcast(keys) : keys;
  }
}
