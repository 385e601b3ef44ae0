package dev.lakehouse.silver.internal.values;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Numbers, with the decimal mark of their column. NaN and infinities are numbers only where a
 * schema says so.
 *
 * @param isExact whether a number that would lose a digit is refused
 */
record Numbers(DataType type, boolean isExact) implements ValueReader {
  private static final Pattern PADDED = Pattern.compile("[+-]?0[0-9]");
  private static final Pattern DECIMAL =
      Pattern.compile("[+-]?(?:[0-9]++\\.?+[0-9]*+|\\.[0-9]++)(?:[eE][+-]?[0-9]{1,4})?");
  static final String UNSETTLED =
      "has a mark that could separate decimals or thousands, and its column does not settle which; \"decimal\" sets the mark";

  private static final int LONGEST_EXACT = 400;
  private static final Set<String> SPECIAL = Set.of("NaN", "Infinity", "-Infinity");

  @Override
  public Object read(String text, Notation notation) throws Unreadable {
    Object value = nearest(text, notation);
    if (isExact && PADDED.matcher(text).lookingAt()) {
      throw Unreadable.inexact("has a leading zero", type);
    }
    if (isExact && !keeps(value, text, notation)) {
      throw Unreadable.inexact("has digits", type);
    }
    return value;
  }

  /** The short cuts never round. */
  @Override
  public @Nullable Object readBytes(UTF8String cell, Notation notation) {
    if (notation.decimal().mark() != '.'
        || type instanceof FloatType
        || (isExact && isPadded(cell))) {
      return null;
    }
    if (type instanceof DecimalType decimal) {
      return ShortNumbers.decimal(cell, decimal);
    }
    double value = ShortNumbers.parse(cell);
    if (type instanceof DoubleType) {
      return Double.isNaN(value) ? null : Double.valueOf(value);
    }
    if (type instanceof LongType && value == (double) (long) value) {
      return Long.valueOf((long) value);
    }
    return type instanceof IntegerType && value == (double) (int) value
        ? Integer.valueOf((int) value)
        : null;
  }

  private static boolean isPadded(UTF8String cell) {
    int first = cell.getByte(0) == '-' ? 1 : 0;
    return cell.numBytes() > first + 1
        && cell.getByte(first) == '0'
        && cell.getByte(first + 1) != '.';
  }

  private Object nearest(String text, Notation notation) throws Unreadable {
    if (type instanceof DecimalType decimal) {
      BigDecimal rounded = written(text, notation).setScale(decimal.scale(), RoundingMode.HALF_UP);
      if (rounded.precision() > decimal.precision()) {
        throw outOfRange();
      }
      return Decimal.apply(rounded, decimal.precision(), decimal.scale());
    }
    if (!(type instanceof DoubleType || type instanceof FloatType)) {
      return whole(text, notation);
    }
    boolean isSpecial = notation.decimal() == Notation.Decimal.DECLARED && SPECIAL.contains(text);
    String plain = isSpecial ? text : plain(text, notation);
    Number value =
        type instanceof FloatType ? (Number) Float.valueOf(plain) : (Number) Double.valueOf(plain);
    if (!isSpecial && Double.isInfinite(value.doubleValue())) {
      throw outOfRange();
    }
    return value;
  }

  private boolean keeps(Object value, String text, Notation notation) throws Unreadable {
    if (value instanceof Decimal decimal) {
      return written(text, notation).compareTo(decimal.toJavaBigDecimal()) == 0;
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
    BigDecimal written = written(text, notation);
    String shortest =
        value instanceof Float single
            ? NumberOutput.toString(single, /* useFastWriter= */ true)
            : NumberOutput.toString(binary, /* useFastWriter= */ true);
    MathContext length = new MathContext(written.precision(), RoundingMode.HALF_EVEN);
    return written.compareTo(new BigDecimal(shortest)) == 0
        || written.compareTo(new BigDecimal(value.toString())) == 0
        || written.compareTo(new BigDecimal(binary, length)) == 0;
  }

  /** The number as Java writes it. */
  private static String plain(String text, Notation notation) throws Unreadable {
    char mark = notation.decimal().mark();
    if (mark == '.' && DECIMAL.matcher(text).matches()) {
      return text;
    }
    Numeral numeral = Numeral.of(text);
    String plain = numeral.with(mark);
    if (plain == null) {
      throw new Unreadable(
          numeral.isNumber()
              ? "is not a number with the decimal "
                  + (mark == '.' ? "point" : "comma")
                  + " of its column; \"decimal\" sets the mark"
              : "is not a number"
                  + Amounts.fitting(text)
                      .map(kind -> "; parse: " + kind.key() + " reads it")
                      .orElse(""));
    }
    if (numeral.isAmbiguous() && plain.indexOf('.') < 0 && !notation.decimal().groupsThousands()) {
      throw new Unreadable(UNSETTLED);
    }
    return plain;
  }

  /** Returns every digit of a number. */
  private BigDecimal written(String text, Notation notation) throws Unreadable {
    String plain = plain(text, notation);
    if (plain.length() > LONGEST_EXACT) {
      throw outOfRange();
    }
    return new BigDecimal(plain);
  }

  private Object whole(String text, Notation notation) throws Unreadable {
    if (CutDigits.areIn(text)) {
      throw new Unreadable(CutDigits.PREDICATE);
    }
    BigDecimal value = written(text, notation);
    if (value.scale() > 0 && value.stripTrailingZeros().scale() > 0) {
      throw new Unreadable("is not a whole number");
    }
    try {
      if (type.equals(DataTypes.LongType)) {
        return value.longValueExact();
      }
      if (type.equals(DataTypes.IntegerType)) {
        return value.intValueExact();
      }
      if (type.equals(DataTypes.ShortType)) {
        return value.shortValueExact();
      }
      return value.byteValueExact();
    } catch (ArithmeticException tooLarge) {
      throw outOfRange();
    }
  }

  private Unreadable outOfRange() {
    return new Unreadable("does not fit the type " + type.simpleString());
  }
}
