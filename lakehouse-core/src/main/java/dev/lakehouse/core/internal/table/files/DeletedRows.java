package dev.lakehouse.core.internal.table.files;

import org.roaringbitmap.RoaringBitmap;

/** The rows of a data file that no longer belong to its table, by their positions from 0. */
public sealed interface DeletedRows permits DeletedRows.Marked, DeletionVector {
  long count();

  /**
   * Throws if they are in a file that is missing or damaged. Callers must not change the result.
   */
  RoaringBitmap positions();

  /** The rows that a step has found. Its commit makes a {@link DeletionVector} of them. */
  record Marked(RoaringBitmap positions) implements DeletedRows {
    @Override
    public long count() {
      return positions.getLongCardinality();
    }
  }
}
