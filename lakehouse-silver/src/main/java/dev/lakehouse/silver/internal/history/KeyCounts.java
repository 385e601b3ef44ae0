package dev.lakehouse.silver.internal.history;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a fold made of its keys. */
@SuppressWarnings("EnumOrdinal")
public final class KeyCounts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What is counted. */
  public enum Count {
    /** The events that are accepted, deleted or duplicates. */
    COMPETING,
    ALIVE,
    DELETED,
    /** The rows that are older than a quarantined record of their key. */
    STALE,
    /** The rows with a value that is said to be unchanged, but that no earlier event gave. */
    INCOMPLETE,
    /** How often two files of one snapshot have the same key. */
    REPEATS,
    /** The published rows of the keys that an update changes. */
    ROWS_GONE,
    /** The published versions that it replaces. */
    VERSIONS_GONE
  }

  private final long[] counts = new long[Count.values().length];
  private @Nullable String overtaker;
  private @Nullable String fault;

  /** For each snapshot, the keys that it lacks, and by how many rows the one before it grew. */
  private final long[] lapses;

  private final long[] growth;

  KeyCounts(int snapshots) {
    lapses = new long[snapshots];
    growth = new long[snapshots + 1];
  }

  public long of(Count what) {
    return counts[what.ordinal()];
  }

  public long deletedBy(int snapshot) {
    return lapses[snapshot];
  }

  public long rowsBefore(int snapshot) {
    return Arrays.stream(growth, 0, snapshot + 1).sum();
  }

  /** The origin of one filtered record that is newer than its key's row, which stays. */
  public Optional<String> overtaker() {
    return Optional.ofNullable(overtaker);
  }

  /** Why one row that partial records add up to breaks its contract, and after which record. */
  public Optional<String> fault() {
    return Optional.ofNullable(fault);
  }

  void noteOvertaker(String origin) {
    overtaker = overtaker == null ? origin : overtaker;
  }

  void noteFault(String found) {
    fault = fault == null ? found : fault;
  }

  void countIf(boolean holds, Count what) {
    counts[what.ordinal()] += holds ? 1 : 0;
  }

  void countLapse(int snapshot) {
    lapses[snapshot]++;
  }

  /** From the snapshot of this number on, the table has so many more rows. */
  void grow(int snapshot, int rows) {
    growth[snapshot] += rows;
  }

  /** Adds the counts that go on from one version of a table to the next. */
  void carryOver(long competing, long deleted, long stale) {
    counts[Count.COMPETING.ordinal()] += competing;
    counts[Count.DELETED.ordinal()] += deleted;
    counts[Count.STALE.ordinal()] += stale;
  }

  static KeyCounts sum(List<KeyCounts> tasks, Snapshots snapshots) {
    KeyCounts sum = new KeyCounts(snapshots.size());
    for (KeyCounts task : tasks) {
      task.fault().ifPresent(sum::noteFault);
      task.overtaker().ifPresent(sum::noteOvertaker);
      Arrays.setAll(sum.counts, i -> sum.counts[i] + task.counts[i]);
      Arrays.setAll(sum.lapses, i -> sum.lapses[i] + task.lapses[i]);
      Arrays.setAll(sum.growth, i -> sum.growth[i] + task.growth[i]);
    }
    return sum;
  }
}
