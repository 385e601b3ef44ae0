package dev.lakehouse.app.internal.diffing;

import static java.util.Objects.requireNonNullElse;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.app.result.TableDiff.ChangedCell;
import dev.lakehouse.app.result.TableDiff.ChangedColumn;
import dev.lakehouse.app.result.TableDiff.ColumnChange;
import dev.lakehouse.app.result.TableDiff.Presence;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Counts how the rows of two versions of a table differ, and keeps a few examples. A row is its
 * cells as text.
 */
final class RowDiff implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int MOST_EXAMPLES = 3;

  /** One key's row in both versions. */
  private record Changed(List<@Nullable String> before, List<@Nullable String> after)
      implements Serializable {}

  private final ArrayList<String> columns;
  private final int[] key;
  private final long[] changedCells;

  /** For each column, the hashes of the added rows' cells less those of the removed rows'. */
  private final long[] balance;

  private final ArrayList<ArrayList<Changed>> changedExamples = new ArrayList<>();
  private final ArrayList<List<@Nullable String>> addedExamples = new ArrayList<>();
  private final ArrayList<List<@Nullable String>> removedExamples = new ArrayList<>();

  /** How much more often each row is in the later version, since the last {@link #settle}. */
  private final LinkedHashMap<List<@Nullable String>, Long> surplus = new LinkedHashMap<>();

  private long added;
  private long removed;
  private long changed;

  /** {@code key} has the positions of the key's columns, if there is a key. */
  RowDiff(List<String> columns, int[] key) {
    this.columns = new ArrayList<>(columns);
    this.key = key;
    changedCells = new long[columns.size()];
    balance = new long[columns.size()];
    columns.forEach(any -> changedExamples.add(new ArrayList<>()));
  }

  /** Takes a row so many times: of the later version, or if negative of the earlier one. */
  void take(List<@Nullable String> row, long times) {
    surplus.merge(row, times, (known, more) -> known + more == 0 ? null : known + more);
  }

  /** Counts the rows that were taken. Call it only when all rows of their keys have been. */
  void settle() {
    Map<List<@Nullable String>, List<List<@Nullable String>>> byKey = new LinkedHashMap<>();
    surplus
        .keySet()
        .forEach(row -> byKey.computeIfAbsent(keyOf(row, key), any -> new ArrayList<>()).add(row));
    byKey.values().forEach(this::settle);
    surplus.clear();
  }

  /** For a table that has only one version, whose rows need no reading. */
  void countUnread(long rows) {
    added += Math.max(0, rows);
    removed += Math.max(0, -rows);
  }

  void add(RowDiff other) {
    added += other.added;
    removed += other.removed;
    changed += other.changed;
    other.addedExamples.forEach(row -> keep(addedExamples, row));
    other.removedExamples.forEach(row -> keep(removedExamples, row));
    for (int i = 0; i < balance.length; i++) {
      changedCells[i] += other.changedCells[i];
      balance[i] += other.balance[i];
      for (Changed example : other.changedExamples.get(i)) {
        keep(changedExamples.get(i), example);
      }
    }
  }

  /** Returns the counts and the examples, in which no hidden value is left. */
  TableDiff describe(
      String name, Presence presence, List<ColumnChange> schema, Predicate<String> isHidden) {
    List<String> keys = Arrays.stream(key).mapToObj(columns::get).toList();
    List<ChangedColumn> changedColumns = new ArrayList<>();
    for (int i = 0; i < columns.size(); i++) {
      if (keys.isEmpty() ? added == removed && balance[i] != 0 : changedCells[i] > 0) {
        String column = columns.get(i);
        List<ChangedCell> cells = new ArrayList<>();
        for (Changed row : changedExamples.get(i)) {
          String before = shown(row.before(), List.of(column), isHidden).get(column);
          String after = shown(row.after(), List.of(column), isHidden).get(column);
          cells.add(new ChangedCell(shown(row.after(), keys, isHidden), before, after));
        }
        changedColumns.add(new ChangedColumn(column, changedCells[i], cells));
      }
    }
    return new TableDiff(
        name,
        presence,
        schema,
        List.copyOf(columns),
        keys,
        added,
        removed,
        changed,
        changedColumns,
        addedExamples.stream().map(row -> shown(row, columns, isHidden)).toList(),
        removedExamples.stream().map(row -> shown(row, columns, isHidden)).toList());
  }

  private Map<String, @Nullable String> shown(
      List<@Nullable String> row, List<String> some, Predicate<String> isHidden) {
    Map<String, @Nullable String> cells = new LinkedHashMap<>();
    for (String column : some) {
      cells.put(column, isHidden.test(column) ? "(hidden)" : row.get(columns.indexOf(column)));
    }
    return cells;
  }

  /** Without a key, it is the whole row. */
  static List<@Nullable String> keyOf(List<@Nullable String> row, int[] key) {
    return key.length == 0 ? row : Arrays.stream(key).mapToObj(row::get).toList();
  }

  static long hash(List<@Nullable String> cells) {
    Hasher hasher = Hashing.murmur3_128().newHasher();
    cells.forEach(
        cell ->
            hasher
                .putInt(cell == null ? -1 : cell.length())
                .putUnencodedChars(requireNonNullElse(cell, "")));
    return hasher.hash().asLong();
  }

  /**
   * A key has several earlier rows if the table had another key then. Only one of them is the
   * changed one.
   */
  private void settle(List<List<@Nullable String>> rows) {
    Optional<List<@Nullable String>> before =
        rows.stream().filter(row -> surplusOf(row) < 0).findFirst();
    Optional<List<@Nullable String>> after =
        rows.stream().filter(row -> surplusOf(row) > 0).findFirst();
    if (before.isPresent() && after.isPresent()) {
      take(before.get(), 1);
      take(after.get(), -1);
      changed++;
      for (int i = 0; i < balance.length; i++) {
        if (!Objects.equals(before.get().get(i), after.get().get(i))) {
          changedCells[i]++;
          keep(changedExamples.get(i), new Changed(before.get(), after.get()));
        }
      }
    }
    for (List<@Nullable String> row : rows) {
      long times = surplusOf(row);
      if (times != 0) {
        countUnread(times);
        keep(times > 0 ? addedExamples : removedExamples, row);
        Arrays.setAll(balance, i -> balance[i] + times * hash(row.subList(i, i + 1)));
      }
    }
  }

  private long surplusOf(List<@Nullable String> row) {
    return surplus.getOrDefault(row, 0L);
  }

  private static <T> void keep(List<T> examples, T example) {
    if (examples.size() < MOST_EXAMPLES) {
      examples.add(example);
    }
  }
}
