package dev.lakehouse.silver.internal.merge;

import java.io.Serializable;
import java.util.Arrays;

/** What became of the records of one file, so that a bad file cannot hide among many good ones. */
public final class FileCounts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The rows that {@code explode} or {@code unpivot} gave beyond one for each record. */
  long expanded;

  long quarantined;

  /** The quarantined rows, less those that only wait for a parent. */
  long failed;

  /** The rows that passed every check, duplicates included, if {@code max_null} needs them. */
  long passed;

  /** Among those, for each column that {@code max_null} names. */
  final long[] nulls;

  FileCounts(int watchedColumns) {
    nulls = new long[watchedColumns];
  }

  void add(FileCounts other) {
    expanded += other.expanded;
    quarantined += other.quarantined;
    failed += other.failed;
    passed += other.passed;
    Arrays.setAll(nulls, i -> nulls[i] + other.nulls[i]);
  }
}
