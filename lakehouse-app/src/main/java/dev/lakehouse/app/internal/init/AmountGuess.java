package dev.lakehouse.app.internal.init;

import dev.lakehouse.core.internal.notation.Money;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.silver.internal.values.Amounts;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReader;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** What a column's numbers have shown, with the currencies, percent signs and flags beside them. */
final class AmountGuess {
  private static final int MOST_FLAGS = 20;
  private static final int MOST_PLACES = 18;

  /** Codes such as RM101 have letters for a currency too, but no cents. */
  private static final Pattern SURELY_MONEY =
      Pattern.compile(
          "\\p{Sc}|[円元]|[.,][0-9]{2}(?![0-9])|(?:USD|EUR|GBP|CHF|JPY) [0-9]|[0-9] (?:[A-Z]{3}|zł|Kč|kr|Ft|lei|TL)|Rp ?[0-9]");

  static final ValueReader EXACT_DOUBLES =
      ValueReaders.of(DataTypes.DoubleType, /* isExact= */ true);

  final Set<String> currencies = new TreeSet<>();
  final Set<String> flags = new TreeSet<>();
  private final Set<String> marks = new HashSet<>();
  private @Nullable String ambiguous;
  boolean isSurelyMoney;

  /** The first number with more digits than a double keeps, or than a decimal for money. */
  @Nullable String tooLong;

  private int places;
  private int digits;

  /** The kind of a value that is no plain number, if it is one of these. */
  Optional<Amounts> add(String text, Notation notation) {
    Optional<Amounts> kind = Amounts.fitting(text);
    if (kind.isPresent()) {
      Money.of(text).map(Money::currency).ifPresent(currencies::add);
      Amounts.flagOf(text).filter(any -> flags.size() < MOST_FLAGS).ifPresent(flags::add);
      isSurelyMoney |= SURELY_MONEY.matcher(text).find();
      addNumber(kind.get(), text, notation);
    }
    return kind;
  }

  /** A plain number counts too, since it may stand among amounts. */
  void addPlain(String text, double value, Notation notation) {
    if (tooLong == null && EXACT_DOUBLES.tryRead(text, notation).isEmpty()) {
      tooLong = text;
    }
    if (value != Math.rint(value) && places < MOST_PLACES) {
      places = Math.max(places, BigDecimal.valueOf(value).scale());
    }
    digits = Math.max(digits, (int) Math.log10(Math.abs(value) + 1) + 1);
  }

  void addNumber(Amounts kind, String text, Notation notation) {
    Numeral numeral = kind.numeral(text).orElse(null);
    if (numeral == null) {
      return;
    }
    if (numeral.withPoint() == null || numeral.withComma() == null) {
      marks.add(numeral.withPoint() == null ? "," : ".");
    }
    try {
      BigDecimal value = kind.read(text, notation);
      places = Math.max(places, value.scale());
      digits = Math.max(digits, value.precision() - value.scale());
      boolean fits =
          (kind == Amounts.PERCENT || kind == Amounts.FLAGGED_NUMBER)
              ? EXACT_DOUBLES.tryRead(value.toPlainString(), Notation.TYPED).isPresent()
              : places <= MOST_PLACES && digits + MOST_PLACES <= DecimalType.MAX_PRECISION();
      tooLong = tooLong == null && !fits ? text : tooLong;
    } catch (Unreadable e) {
      ambiguous = text;
    }
  }

  Typing typing(Amounts kind) {
    int scale = Math.min(MOST_PLACES, Math.max(ambiguous == null ? 2 : 3, places));
    String type =
        switch (kind) {
          case MONEY, DEBIT_CREDIT ->
              "decimal(" + (digits + scale > 16 ? 38 : 18) + "," + scale + ")";
          case PERCENT -> "double";
          case FLAGGED_NUMBER -> places > 0 || ambiguous != null || digits > 18 ? "double" : "long";
        };
    Typing typing = Typing.of(type).with("parse", kind.key());
    return marks.size() == 1 && (ambiguous != null || marks.contains(","))
        ? typing.with("decimal", marks.iterator().next())
        : typing;
  }

  /** A value that no other settles. */
  Optional<String> doubt() {
    return Optional.ofNullable(marks.size() == 1 ? null : ambiguous);
  }
}
