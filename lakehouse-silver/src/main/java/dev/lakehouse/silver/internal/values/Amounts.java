package dev.lakehouse.silver.internal.values;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Money;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Numbers with something written beside them: a currency, a percent sign, a bank's side of the
 * account, or a statistician's flag.
 */
public enum Amounts {
  MONEY,
  PERCENT,
  DEBIT_CREDIT,
  FLAGGED_NUMBER;

  /** As banks write it, in English and in German. */
  private static final Pattern BOOKING =
      Pattern.compile("([0-9][0-9.,' ]{0,30}[.,][0-9]{2}) ?(DR|CR|Dr|Cr|S|H)");

  private static final Pattern PERCENTAGE = Pattern.compile("([^%％]{1,60})[%％](\\)?)");

  /** Eurostat's letters, any letter in brackets, and the signs of footnotes. */
  private static final Pattern FLAGGED =
      Pattern.compile(
          "(.{0,60}[0-9])(\\h+[bcdefnprsuz]{1,3}|\\h+[1-9]\\)|[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}\\)?|\\h*(?:[*#†‡]{1,3}|\\([A-Za-z]{1,2}\\)|\\[[A-Za-z]{1,2}]|\\[note [0-9]+]))");

  /** The number's own text, if the rest is as it should be. */
  private Optional<String> number(String text) {
    return switch (this) {
      case MONEY -> Money.of(text).map(Money::number);
      // Turkish puts the sign first. Without its sign, 4.5 could be a share or a percentage.
      case PERCENT ->
          match(PERCENTAGE, text.startsWith("%") ? text.substring(1) + "%" : text)
              .map(form -> Cell.strip(form.group(1)) + form.group(2))
              .or(() -> Optional.of(text).filter("0"::equals));
      case DEBIT_CREDIT ->
          match(BOOKING, text)
              .map(form -> (form.group(2).matches("(?i)dr|s") ? "-" : "") + form.group(1));
      case FLAGGED_NUMBER ->
          Optional.of(match(FLAGGED, text).map(form -> form.group(1)).orElse(text));
    };
  }

  private static Optional<Matcher> match(Pattern form, String text) {
    return Optional.of(form.matcher(text)).filter(Matcher::matches);
  }

  /** Its name for {@code parse}. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Optional<Amounts> named(String name) {
    return Arrays.stream(values()).filter(kind -> kind.key().equals(name)).findFirst();
  }

  /** The first that reads text which is no plain number. */
  public static Optional<Amounts> fitting(String text) {
    return Arrays.stream(values()).filter(kind -> kind.numeral(text).isPresent()).findFirst();
  }

  public Optional<Numeral> numeral(String text) {
    return number(text).map(Numeral::of).filter(Numeral::isNumber);
  }

  public static Optional<String> flagOf(String text) {
    return match(FLAGGED, text)
        .filter(form -> Numeral.of(form.group(1)).isNumber())
        .map(form -> Cell.strip(form.group(2)));
  }

  /** Reads text that has no column around it. */
  Optional<BigDecimal> parse(String text) {
    try {
      return Optional.of(read(text, Notation.UNSEEN));
    } catch (Unreadable e) {
      return Optional.empty();
    }
  }

  /** A value that can be read in one way only needs no help from its column. */
  public BigDecimal read(String text, Notation notation) throws Unreadable {
    return read(numeral(text).orElseThrow(this::unreadable), text, notation);
  }

  Unreadable unreadable() {
    return new Unreadable("cannot be read as " + key());
  }

  BigDecimal read(Numeral numeral, String text, Notation notation) throws Unreadable {
    String plain =
        numeral.isAmbiguous()
            ? numeral.with(mark(text, notation.decimal()))
            : Optional.ofNullable(numeral.withPoint()).orElse(numeral.withComma());
    return new BigDecimal(requireNonNull(plain)).movePointLeft(this == PERCENT ? 2 : 0);
  }

  private char mark(String text, Notation.Decimal column) throws Unreadable {
    Optional<Money> money = Money.of(text).filter(amount -> amount.currency() != null);
    if (column.mark() == ',' && money.filter(Money::groupsByComma).isPresent()) {
      throw new Unreadable(
          "has a comma that its currency uses for thousands, and its column for decimals");
    }
    if (column.groupsThousands()) {
      return column.mark();
    }
    boolean isPoint =
        money.isPresent()
            ? money.get().groupsByComma() && column.mark() == '.'
            : text.indexOf(',') < 0 && column.mark() == '.' && column != Notation.Decimal.UNSETTLED;
    if (!isPoint) {
      throw new Unreadable(Numbers.UNSETTLED);
    }
    return '.';
  }
}
