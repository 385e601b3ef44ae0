package dev.lakehouse.bronze.internal.format.csv;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Looks at eight bytes at once, as the parts of one long. */
final class Bytewise {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final long LOW_BITS = 0x7F7F7F7F7F7F7F7FL;
  private static final long GATHERING = 0x0002040810204081L;

  private Bytewise() {}

  static long word(byte[] bytes, int index) {
    return (long) WORDS.get(bytes, index);
  }

  static long repeat(byte ascii) {
    return ONES * ascii;
  }

  /** The top bit of each byte that is zero, and no other bit. */
  static long zeros(long word) {
    return ~(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS);
  }

  /** Zero unless some byte is. */
  static long anyZero(long word) {
    return (word - ONES) & ~word & ~LOW_BITS;
  }

  /** The result of {@link #zeros} as eight bits. */
  static long gather(long topBits) {
    return (topBits * GATHERING) >>> 56;
  }

  /**
   * Appends {@code base} plus the place of each bit to {@code count} numbers, and returns the new
   * count. There must be room for 64. It writes four at a time, whether they are there or not,
   * since a test for each would be mispredicted.
   */
  static int positions(long bits, int base, int[] target, int count) {
    int end = count + Long.bitCount(bits);
    long left = bits;
    for (int i = count; i < end; i += 4) {
      target[i] = base + Long.numberOfTrailingZeros(left);
      left &= left - 1;
      target[i + 1] = base + Long.numberOfTrailingZeros(left);
      left &= left - 1;
      target[i + 2] = base + Long.numberOfTrailingZeros(left);
      left &= left - 1;
      target[i + 3] = base + Long.numberOfTrailingZeros(left);
      left &= left - 1;
    }
    return end;
  }
}
