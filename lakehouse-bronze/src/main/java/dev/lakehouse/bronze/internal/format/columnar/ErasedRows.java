package dev.lakehouse.bronze.internal.format.columnar;

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import java.util.Arrays;
import java.util.Collection;
import java.util.Objects;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The numbers of the rows that were erased from a file. Its metadata lists them, so that the others
 * keep theirs.
 */
final class ErasedRows {
  static final String KEY = "lakehouse.erased";
  static final ErasedRows NONE = new ErasedRows(LongStream.empty());

  private final long[] lines;

  private ErasedRows(LongStream lines) {
    this.lines = lines.sorted().distinct().toArray();
  }

  static ErasedRows parse(@Nullable String text) {
    return text == null
        ? NONE
        : new ErasedRows(
            Splitter.on(',')
                .splitToStream(text)
                .map(Longs::tryParse)
                .filter(Objects::nonNull)
                .mapToLong(Long::longValue));
  }

  ErasedRows plus(Collection<Long> others) {
    return new ErasedRows(
        LongStream.concat(Arrays.stream(lines), others.stream().mapToLong(Long::longValue)));
  }

  /** The number that a row had before any was erased, by its position now. Both count from 1. */
  long lineOf(long position) {
    int low = 0;
    for (int high = lines.length; low < high; ) {
      int middle = (low + high) >>> 1;
      if (lines[middle] - middle <= position) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return position + low;
  }

  @Override
  public String toString() {
    return Longs.join(",", lines);
  }
}
