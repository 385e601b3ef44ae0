package dev.lakehouse.silver.internal.values;

import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Numbers, with the decimal mark of their column. NaN and infinities are numbers only where a
 * schema says so.
 */
final class Numbers {
  private static final Pattern DECIMAL =
      Pattern.compile("[+-]?(?:[0-9]++\\.?+[0-9]*+|\\.[0-9]++)(?:[eE][+-]?[0-9]{1,4})?");
  static final String UNSETTLED =
      "has a mark that could separate decimals or thousands, and its column does not settle which; \"decimal\" sets the mark";

  private static final int LONGEST_EXACT = 400;
  private static final Set<String> SPECIAL = Set.of("NaN", "Infinity", "-Infinity");

  private Numbers() {}

  static ValueReader reader(DataType type) {
    if (type.equals(DataTypes.DoubleType)) {
      return doubleReader(type);
    }
    if (type.equals(DataTypes.FloatType)) {
      return (text, notation) ->
          isSpecial(text, notation)
              ? Float.valueOf(text)
              : finite(Float.parseFloat(plain(text, notation)), type);
    }
    if (type instanceof DecimalType decimal) {
      ValueReader general =
          (text, notation) -> decimal(exact(plain(text, notation), type), decimal);
      return general.withShortCut(
          (cell, notation) ->
              notation.decimal().mark() == '.' ? ShortNumbers.decimal(cell, decimal) : null);
    }
    return wholeReader(type);
  }

  private static ValueReader doubleReader(DataType type) {
    ValueReader general =
        (text, notation) ->
            isSpecial(text, notation)
                ? Double.valueOf(text)
                : finite(Double.parseDouble(plain(text, notation)), type);
    return general.withShortCut(
        (cell, notation) -> {
          double value = shortNumber(cell, notation);
          return Double.isNaN(value) ? null : Double.valueOf(value);
        });
  }

  private static ValueReader wholeReader(DataType type) {
    boolean isLong = type.equals(DataTypes.LongType);
    boolean isInt = type.equals(DataTypes.IntegerType);
    ValueReader general = (text, notation) -> whole(text, notation, type);
    return general.withShortCut(
        (cell, notation) -> {
          double value = shortNumber(cell, notation);
          if (isLong && value == (double) (long) value) {
            return Long.valueOf((long) value);
          }
          return isInt && value == (double) (int) value ? Integer.valueOf((int) value) : null;
        });
  }

  private static boolean isSpecial(String text, Notation notation) {
    return notation.decimal() == Notation.Decimal.DECLARED && SPECIAL.contains(text);
  }

  /** NaN leaves the cell to the general reader. */
  private static double shortNumber(UTF8String cell, Notation notation) {
    return notation.decimal().mark() == '.' ? ShortNumbers.parse(cell) : Double.NaN;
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

  /** Returns every digit of a number that a reader has taken. */
  static BigDecimal written(String text, Notation notation) throws Unreadable {
    return exact(plain(text, notation), DataTypes.DoubleType);
  }

  private static BigDecimal exact(String text, DataType type) throws Unreadable {
    if (text.length() > LONGEST_EXACT) {
      throw outOfRange(type);
    }
    return new BigDecimal(text);
  }

  private static Number finite(Number value, DataType type) throws Unreadable {
    if (Double.isInfinite(value.doubleValue())) {
      throw outOfRange(type);
    }
    return value;
  }

  private static Decimal decimal(BigDecimal value, DecimalType type) throws Unreadable {
    BigDecimal rounded = value.setScale(type.scale(), RoundingMode.HALF_UP);
    if (rounded.precision() > type.precision()) {
      throw outOfRange(type);
    }
    return Decimal.apply(rounded, type.precision(), type.scale());
  }

  private static Object whole(String text, Notation notation, DataType type) throws Unreadable {
    if (CutDigits.areIn(text)) {
      throw new Unreadable(CutDigits.PREDICATE);
    }
    BigDecimal value = exact(plain(text, notation), type);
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
      throw outOfRange(type);
    }
  }

  private static Unreadable outOfRange(DataType type) {
    return new Unreadable("does not fit the type " + type.simpleString());
  }
}
