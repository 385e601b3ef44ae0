package dev.lakehouse.bronze.internal.connect;

import com.google.common.hash.Hashing;

/** Stands for a row's values. Among a billion rows, two share one with a chance of 1 in 10^11. */
record RowHash(long high, int low) {
  static final int BYTES = Long.BYTES + Integer.BYTES;

  /** Stands for a value of a cursor. */
  static RowHash of(double place) {
    long mixed = Hashing.farmHashFingerprint64().hashLong(Double.doubleToLongBits(place)).asLong();
    return new RowHash(mixed, (int) (mixed >>> Integer.SIZE));
  }
}
