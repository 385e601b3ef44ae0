package dev.lakehouse.app;

import static com.google.common.base.Preconditions.checkArgument;

import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads rows of one table without Spark. It skips the partitions, files and pages that cannot hold
 * them, so it is fastest on the columns of the table's layout. Each method gives a new lookup, and
 * threads may share one.
 *
 * <p>A value is a string, a number, a boolean or a {@code java.time} value, and is read as its
 * column's type. A wrong name or value throws {@link dev.lakehouse.core.LakehouseException}.
 */
public final class Lookup {
  private final LakeView.Searchable table;
  private final Search search;
  private final long limit;

  Lookup(LakeView.Searchable table) {
    this(table, table.everything(), Long.MAX_VALUE);
  }

  private Lookup(LakeView.Searchable table, Search search, long limit) {
    this.table = table;
    this.search = search;
    this.limit = limit;
  }

  /** Only the rows with this value, which may be null. */
  public Lookup where(String column, @Nullable Object value) {
    return value == null
        ? new Lookup(table, search.whereNull(column), limit)
        : between(column, value, value);
  }

  /** Only the rows in which this column is null or empty text. */
  public Lookup whereBlank(String column) {
    return new Lookup(table, search.whereBlank(column), limit);
  }

  /** Only the rows with a value in this range, both ends included. A null end is open. */
  public Lookup between(String column, @Nullable Object from, @Nullable Object to) {
    return new Lookup(table, search.between(column, text(from), text(to)), limit);
  }

  /** Only these columns. */
  public Lookup select(String... columns) {
    return new Lookup(table, search.select(List.of(columns)), limit);
  }

  /** At most this many rows. */
  public Lookup limit(long rows) {
    checkArgument(rows >= 0, "The limit is negative: %s", rows);
    return new Lookup(table, search, rows);
  }

  /** Reads the rows into memory, in the order of the table's files. A struct is a map. */
  public List<Map<String, @Nullable Object>> rows() {
    try (ExplainedRows rows = open()) {
      return rows.toMaps();
    }
  }

  /**
   * Reads the rows one at a time, for a result that may not fit into memory. Close it when done.
   */
  public Rows read() {
    return open();
  }

  private ExplainedRows open() {
    return new ExplainedRows(
        "Cannot read table " + Words.quote(table.name()),
        held -> table.reader().apply(search),
        limit);
  }

  private static @Nullable String text(@Nullable Object value) {
    return value == null ? null : Cells.text(value);
  }
}
