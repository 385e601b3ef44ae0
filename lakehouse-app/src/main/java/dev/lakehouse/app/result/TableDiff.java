package dev.lakehouse.app.result;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How two versions of one table differ. The values in its examples are text, and sensitive ones
 * read {@code (hidden)}.
 *
 * @param schema its columns that come, go or get another type
 * @param columns those that both versions have, in which the rows are compared
 * @param key empty unless it is a silver table whose key both versions have
 * @param changed the keys whose row is another
 * @param changedColumns with a key, the columns in which a row changed. Without one, those that
 *     tell the added rows from as many removed ones
 */
public record TableDiff(
    String name,
    Presence presence,
    List<ColumnChange> schema,
    List<String> columns,
    List<String> key,
    long added,
    long removed,
    long changed,
    List<ChangedColumn> changedColumns,
    List<Map<String, @Nullable String>> addedExamples,
    List<Map<String, @Nullable String>> removedExamples) {
  /** Which versions there are. */
  public enum Presence {
    BOTH,
    NEW,
    DROPPED
  }

  /** The types are null where a version lacks the column. */
  public record ColumnChange(String column, @Nullable String before, @Nullable String after) {}

  /**
   * In how many rows a column changed, and a few of them. Only a table with a key has such rows.
   */
  public record ChangedColumn(String column, long rows, List<ChangedCell> examples) {}

  /** One key's value in both versions. */
  public record ChangedCell(
      Map<String, @Nullable String> key, @Nullable String before, @Nullable String after) {}

  public boolean isEmpty() {
    return presence == Presence.BOTH && schema.isEmpty() && added + removed + changed == 0;
  }
}
