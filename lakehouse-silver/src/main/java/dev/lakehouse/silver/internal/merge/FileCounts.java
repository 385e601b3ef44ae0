package dev.lakehouse.silver.internal.merge;

import java.io.Serializable;
import java.util.Arrays;

/** What became of the records of one file, so that a bad file cannot hide among many good ones. */
public final class FileCounts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The rows that {@code explode} or {@code unpivot} gave beyond one for each record. */
  public long expanded;

  public long quarantined;

  /** The quarantined rows, less those that only wait for a parent. */
  public long failed;

  /** The rows that passed every check, duplicates included, if {@code max_null} needs them. */
  public long passed;

  /** Among those, for each column that {@code max_null} names. */
  public final long[] nulls;

  public FileCounts(int watchedColumns) {
    nulls = new long[watchedColumns];
  }

  public void add(FileCounts other) {
    expanded += other.expanded;
    quarantined += other.quarantined;
    failed += other.failed;
    passed += other.passed;
    Arrays.setAll(nulls, i -> nulls[i] + other.nulls[i]);
  }
}
