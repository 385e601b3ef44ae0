package dev.lakehouse.silver.internal.values;

import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Reads the commonest numbers, such as -12.5, several times faster than a pattern and the JDK's
 * parser. The value is the same: the digits and the power of ten are both exact as doubles, so
 * their quotient is rounded once.
 */
final class ShortNumbers {
  /** A double keeps any number of this many digits. */
  static final int MOST_DIGITS = 15;

  private static final double[] POWERS = {
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15
  };

  private ShortNumbers() {}

  /** NaN unless the text is a minus at most, and up to 15 digits with one point at most. */
  static double parse(UTF8String text) {
    int length = text.numBytes();
    boolean negative = length > 0 && text.getByte(0) == '-';
    long digits = 0;
    int count = 0;
    int point = -1;
    for (int i = negative ? 1 : 0; i < length; i++) {
      byte c = text.getByte(i);
      if (c >= '0' && c <= '9' && count < MOST_DIGITS) {
        digits = 10 * digits + (c - '0');
        count++;
      } else if (c == '.' && point < 0) {
        point = count;
      } else {
        return Double.NaN;
      }
    }
    double value = count == 0 ? Double.NaN : digits / POWERS[point < 0 ? 0 : count - point];
    return negative ? -value : value;
  }

  /**
   * Null unless {@link #parse} reads the text, and it fits the type and 15 digits without rounding.
   */
  static @Nullable Decimal decimal(UTF8String text, DecimalType type) {
    if (type.scale() > MOST_DIGITS) {
      return null;
    }
    double value = parse(text);
    double unscaled = Math.rint(value * POWERS[type.scale()]);
    // No two numbers of 15 digits are the same double, so the way back shows that none was lost.
    return Math.abs(unscaled) < POWERS[Math.min(MOST_DIGITS, type.precision())]
            && unscaled / POWERS[type.scale()] == value
        ? Decimal.apply((long) unscaled, type.precision(), type.scale())
        : null;
  }
}
