package dev.lakehouse.silver.internal.values;

import static com.google.common.base.Preconditions.checkArgument;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Money;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.silver.parse.Parser;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.Locale;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Chooses the reader for a column. A choice that cannot work throws, with the reason. */
public final class ValueReaders {
  private static final ImmutableSet<String> TRUE =
      ImmutableSet.of(
          "true",
          "t",
          "yes",
          "y",
          "1",
          "1.0",
          "on",
          "wahr",
          "ja",
          "vrai",
          "oui",
          "verdadero",
          "sí");
  private static final ImmutableSet<String> FALSE =
      ImmutableSet.of(
          "false", "f", "no", "n", "0", "0.0", "off", "falsch", "nein", "faux", "non", "falso");
  private static final int LOWER_CASE_BIT = 0x20;

  /** A number with more decimals or trailing zeros than this is shown with an exponent. */
  private static final int MOST_PLAIN_PLACES = 20;

  private enum Simple implements ValueReader {
    TEXT,
    TRUTH;

    @Override
    public Object read(String text, Notation notation) throws Unreadable {
      return this == TEXT ? UTF8String.fromString(text) : truthValue(text);
    }

    @Override
    public @Nullable Object readBytes(UTF8String cell, Notation notation) {
      if (this == TEXT) {
        return Cell.isValid(cell) ? cell : null;
      }
      return spells(cell, "true") ? Boolean.TRUE : spells(cell, "false") ? Boolean.FALSE : null;
    }
  }

  private ValueReaders() {}

  /** The reader for a type's usual spelling. */
  public static ValueReader of(DataType type) {
    return of(type, /* isExact= */ false);
  }

  /** An exact reader refuses a value that the type would round, cut or strip of a leading zero. */
  public static ValueReader of(DataType type, boolean isExact) {
    if (type.equals(DataTypes.BinaryType)) {
      return (text, notation) -> bytes(text);
    }
    checkArgument(
        SqlTypes.isSimple(type),
        "text cannot be read as %s. Read it as a string, and compute another column from it with \"sql\".",
        type.simpleString());
    if (type.equals(DataTypes.StringType) || type.equals(DataTypes.BooleanType)) {
      return type.equals(DataTypes.StringType) ? Simple.TEXT : Simple.TRUTH;
    }
    return Times.isTime(type)
        ? new Times(type, null, null, null, isExact)
        : new Numbers(type, isExact);
  }

  /**
   * The reader for {@code format}, {@code timezone} and {@code first_year}. It may give a {@link
   * Remarked}.
   */
  public static ValueReader timed(
      DataType type,
      @Nullable String pattern,
      @Nullable ZoneId zone,
      @Nullable Integer firstYear,
      boolean isExact) {
    checkArgument(
        Times.isTime(type),
        "\"%s\" is for dates and timestamps. Remove it, or change the type.",
        pattern == null ? "timezone" : "format");
    try {
      return new Times(type, pattern, zone, firstYear, isExact);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          quote(String.valueOf(pattern))
              + " is not a usable format: "
              + e.getMessage()
              + ". Write one like dd/MM/yyyy HH:mm:ss; the letters' case matters.",
          e);
    }
  }

  /** Whether a parser reads numbers by their column's decimal mark. */
  public static boolean heedsDecimal(String parser) {
    return Amounts.named(parser).isPresent();
  }

  /** The reader for {@code parse}. It may give a {@link Remarked}. */
  public static ValueReader parsed(
      DataType type, String name, @Nullable ZoneId zone, boolean isExact) {
    DataType gives = Parsers.typeOf(Parsers.named(name));
    boolean isText = gives.equals(DataTypes.StringType) || type.equals(DataTypes.StringType);
    checkArgument(
        isText
            || gives.equals(type)
            || (Times.isTime(gives) && Times.isTime(type))
            || (gives instanceof NumericType && type instanceof NumericType),
        "%s gives %s, which cannot become %s. Change the type.",
        name,
        gives.simpleString(),
        type.simpleString());
    checkArgument(
        zone == null || (Times.isTime(gives) && Times.isTime(type)),
        "\"timezone\" is for dates and timestamps. Remove it, or change the type.");
    ValueReader plain = of(type, isExact);
    if (heedsDecimal(name)) {
      Amounts kind = Amounts.named(name).orElseThrow();
      return (text, notation) -> {
        if (kind != Amounts.MONEY) {
          return plain.read(unrounded(kind.read(text, notation), type));
        }
        Money money = Money.of(text).orElseThrow(kind::unreadable);
        Object value = plain.read(unrounded(kind.read(money.numeral(), text, notation), type));
        return money.currency() == null ? value : Remarked.inCurrency(value, money.currency());
      };
    }
    boolean isLocal = name.equals(Epochs.SERIAL_PARSER);
    return (text, notation) -> {
      Object value = parse(name, text);
      if (value instanceof Instant instant && Times.isTime(type)) {
        Moment moment = Moment.of(instant);
        return (isLocal ? new Moment(moment.time(), null) : moment).as(type, zone, isExact);
      }
      return plain.read(value.toString());
    };
  }

  /** Whether a parser finds nothing in sound values too, as in a number without a flag. */
  public static boolean mayFindNothing(String parser) {
    return parser.matches("currency|number_flag|excel_text");
  }

  /** A draft can choose an amount's scale only by the first values, so a later one must fit it. */
  private static String unrounded(BigDecimal amount, DataType type) throws Unreadable {
    if (type instanceof DecimalType decimal
        && amount.stripTrailingZeros().scale() > decimal.scale()) {
      throw new Unreadable(
          "has more decimals than " + type.simpleString() + " holds; give \"type\" a larger scale");
    }
    return amount.toPlainString();
  }

  private static Object parse(String name, String text) throws Unreadable {
    Parser<?> parser = Parsers.named(name);
    try {
      return parser.parse(text).orElseThrow(() -> new Unreadable("cannot be read as " + name));
    } catch (RuntimeException e) {
      throw new Unreadable("made the parser " + name + " throw " + e.getClass().getSimpleName());
    }
  }

  /** A value in Spark's internal form, as users write it. */
  public static String display(Object value, DataType type) {
    if (type.equals(DataTypes.DateType)) {
      return LocalDate.ofEpochDay((Integer) value).toString();
    }
    if (Times.isTime(type)) {
      return Instant.EPOCH.plus((Long) value, ChronoUnit.MICROS).toString();
    }
    if ((value instanceof Double || value instanceof Float)
        && Double.isFinite(((Number) value).doubleValue())) {
      BigDecimal number = new BigDecimal(value.toString()).stripTrailingZeros();
      return Math.abs(number.scale()) > MOST_PLAIN_PLACES
          ? number.toString()
          : number.toPlainString();
    }
    return value instanceof byte[] ? Cells.text(value) : value.toString();
  }

  /** In any letter case. */
  private static boolean spells(UTF8String cell, String word) {
    boolean same = cell.numBytes() == word.length();
    for (int i = 0; same && i < word.length(); i++) {
      same = (cell.getByte(i) | LOWER_CASE_BIT) == word.charAt(i);
    }
    return same;
  }

  private static byte[] bytes(String text) throws Unreadable {
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw new Unreadable("is not Base64");
    }
  }

  private static boolean truthValue(String text) throws Unreadable {
    String word = text.toLowerCase(Locale.ROOT);
    if (!TRUE.contains(word) && !FALSE.contains(word)) {
      throw new Unreadable("is neither true nor false");
    }
    return TRUE.contains(word);
  }
}
