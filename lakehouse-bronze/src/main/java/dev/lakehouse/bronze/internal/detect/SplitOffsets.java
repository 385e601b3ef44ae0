package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.SplitOffset;
import java.util.ArrayList;
import java.util.List;

/** Counts a file's records, and marks one every few megabytes. */
final class SplitOffsets {
  private final long spacing;
  private final List<SplitOffset> marks = new ArrayList<>();
  private long records;
  private long nextMark;

  SplitOffsets(long spacing) {
    this.spacing = spacing;
  }

  void addRecord(long offset, long line) {
    records++;
    if (offset >= nextMark) {
      marks.add(new SplitOffset(offset, line));
      // They stand closer near the start, so that a small file too can be shared evenly.
      nextMark = offset + Math.min(spacing, Math.max(spacing, offset) / 16);
    }
  }

  void addUnmarked() {
    records++;
  }

  long records() {
    return records;
  }

  List<SplitOffset> all() {
    return List.copyOf(marks);
  }
}
