package dev.lakehouse.app.internal.init;

import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.notation.NumericDate;
import dev.lakehouse.silver.internal.values.Amounts;
import dev.lakehouse.silver.internal.values.CutDigits;
import dev.lakehouse.silver.internal.values.Parsers;
import dev.lakehouse.silver.internal.values.ValueReader;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataTypes;

/** What one value is, as the contract's own readers see it. */
enum TextKind {
  LONG,
  DOUBLE,
  DATE,
  TIMESTAMP,
  BOOLEAN,
  CODE,
  CUT_CODE,
  UNSETTLED_NUMBER,
  UNSETTLED_DATE,
  MONEY,
  PERCENT,
  DEBIT_CREDIT,
  FLAGGED_NUMBER,
  FORMATTED_TIME,
  DOT_NET_TIME,
  NAMED_MONTH,
  PROTECTED,
  TEXT;

  /**
   * Digits that a number would not keep as they are: a leading zero, a phone number, more digits
   * than a long holds, 12E3, an IP address, a footnote such as (1).
   */
  private static final Pattern CODES =
      Pattern.compile(
          "[+-]?0[0-9].*|\\+[0-9 ]{8,}|-?[0-9]{19,}|[0-9]+E[0-9]+|(?:[12][0-9]{2}\\.){3}[12][0-9]{2}|\\([0-9]\\)");

  static final ValueReader DOUBLES = ValueReaders.of(DataTypes.DoubleType);
  static final ValueReader EXACT_DOUBLES =
      ValueReaders.of(DataTypes.DoubleType, /* isExact= */ true);
  private static final ValueReader LONGS = ValueReaders.of(DataTypes.LongType);
  private static final ValueReader TIMES = ValueReaders.of(DataTypes.TimestampType);
  private static final ValueReader TRUTHS = ValueReaders.of(DataTypes.BooleanType);

  /** An amount, or a time that needs a format, is left as text: its column must tell. */
  static TextKind of(String text, Notation notation) {
    if (CutDigits.areIn(text) && !notation.decimal().isTyped()) {
      return CUT_CODE;
    }
    if (notation.decimal() == Notation.Decimal.UNSETTLED
        && (text.indexOf(',') >= 0 || text.indexOf('.') >= 0)
        && Numeral.of(text).isNumber()) {
      return UNSETTLED_NUMBER;
    }
    if (DOUBLES.tryRead(text, notation).isPresent()) {
      boolean isWhole =
          text.indexOf(notation.decimal().mark()) < 0 && LONGS.tryRead(text, notation).isPresent();
      return CODES.matcher(text).matches() ? CODE : isWhole ? LONG : DOUBLE;
    }
    if (notation.dates() == Notation.DateOrder.UNSETTLED && NumericDate.at(text).isPresent()) {
      return NumericDate.at(text).orElseThrow().isAmbiguous() ? UNSETTLED_DATE : DATE;
    }
    if (TIMES.tryRead(text, notation).isPresent()) {
      return text.matches("(?i).*(?::|[0-9]t[0-9]|[0-9] ?[ap]\\.?m).*") ? TIMESTAMP : DATE;
    }
    if (TRUTHS.tryRead(text, notation).isPresent()) {
      return BOOLEAN;
    }
    if (!CutDigits.unprotected(text).equals(text)) {
      return PROTECTED;
    }
    if (Parsers.named("dotnet_date").parse(text).isPresent()) {
      return DOT_NET_TIME;
    }
    return hasANamedMonth(text) ? NAMED_MONTH : TEXT;
  }

  static TextKind of(Amounts kind) {
    return valueOf(kind.name());
  }

  static boolean hasANamedMonth(String text) {
    return Parsers.named("named_month").parse(text).isPresent();
  }
}
