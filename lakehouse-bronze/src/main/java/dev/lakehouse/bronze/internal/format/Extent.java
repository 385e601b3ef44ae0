package dev.lakehouse.bronze.internal.format;

/** Where a record is in its file's text: on whole lines, or in some bytes. */
public record Extent(long start, long length, boolean isInLines) {
  public static Extent ofLines(long first, long count) {
    return new Extent(first, count, true);
  }

  public static Extent ofBytes(long offset, long count) {
    return new Extent(offset, count, false);
  }
}
