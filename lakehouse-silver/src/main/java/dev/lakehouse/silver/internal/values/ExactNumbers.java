package dev.lakehouse.silver.internal.values;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.lakehouse.core.internal.notation.Notation;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Reads the numbers of an {@code exact} column, and refuses those that would lose a digit. */
record ExactNumbers(ValueReader reader, DataType type) implements ValueReader {
  private static final Pattern PADDED = Pattern.compile("[+-]?0[0-9]");

  @Override
  public Object read(String text, Notation notation) throws Unreadable {
    Object value = reader.read(text, notation);
    if (PADDED.matcher(text).lookingAt()) {
      throw Unreadable.inexact("has a leading zero", type);
    }
    if (!keeps(value, text, notation)) {
      throw Unreadable.inexact("has digits", type);
    }
    return value;
  }

  /** The short cuts never round. */
  @Override
  public @Nullable Object readBytes(UTF8String cell, Notation notation) {
    int first = cell.getByte(0) == '-' ? 1 : 0;
    boolean isPadded =
        cell.numBytes() > first + 1 && cell.getByte(first) == '0' && cell.getByte(first + 1) != '.';
    return isPadded ? null : reader.readBytes(cell, notation);
  }

  private static boolean keeps(Object value, String text, Notation notation) throws Unreadable {
    if (value instanceof Decimal decimal) {
      return Numbers.written(text, notation).compareTo(decimal.toJavaBigDecimal()) == 0;
    }
    double binary = ((Number) value).doubleValue();
    if (!(value instanceof Double || value instanceof Float) || !Double.isFinite(binary)) {
      return true;
    }
    if (value instanceof Double
        && text.length() <= ShortNumbers.MOST_DIGITS
        && Math.abs(binary) >= Double.MIN_NORMAL) {
      return true;
    }
    // Programs print a number's shortest form, or round it to some length: 0.10000000000000001.
    BigDecimal written = Numbers.written(text, notation);
    String shortest =
        value instanceof Float single
            ? NumberOutput.toString(single, /* useFastWriter= */ true)
            : NumberOutput.toString(binary, /* useFastWriter= */ true);
    MathContext length = new MathContext(written.precision(), RoundingMode.HALF_EVEN);
    return written.compareTo(new BigDecimal(shortest)) == 0
        || written.compareTo(new BigDecimal(value.toString())) == 0
        || written.compareTo(new BigDecimal(binary, length)) == 0;
  }
}
