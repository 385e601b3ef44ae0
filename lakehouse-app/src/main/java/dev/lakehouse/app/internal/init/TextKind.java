package dev.lakehouse.app.internal.init;

import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.notation.NumericDate;
import dev.lakehouse.silver.internal.values.CutDigits;
import dev.lakehouse.silver.internal.values.Parsers;
import dev.lakehouse.silver.internal.values.ValueReader;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** What one value is, as the contract's own readers see it. Narrower kinds come first. */
enum TextKind {
  ZERO("long", null),
  LONG("long", ZERO),
  DOUBLE("double", LONG),
  ENGLISH_MONTH("date", null),
  DATE("date", ENGLISH_MONTH),
  TIMESTAMP("timestamp", DATE),
  BOOLEAN("boolean", null),
  CODE("double", DOUBLE),
  CUT_CODE("string", null),
  UNSETTLED_NUMBER("double", CODE),
  UNSETTLED_DATE("string", TIMESTAMP),
  MONEY("decimal", UNSETTLED_NUMBER),
  PERCENT("double", ZERO),
  DEBIT_CREDIT("decimal", null),
  FLAGGED_NUMBER("double", UNSETTLED_NUMBER),
  FORMATTED_TIME("timestamp", null),
  DOTNET_DATE("timestamp", null),
  NAMED_MONTH("date", ENGLISH_MONTH),
  EXCEL_TEXT("string", null),
  TEXT("string", null);

  /**
   * Digits that a number would not keep as they are: a leading zero, a phone number, more digits
   * than a long holds, 12E3, an IP address, a footnote such as (1).
   */
  private static final Pattern CODES =
      Pattern.compile(
          "[+-]?0[0-9].*|\\+[0-9 ]{8,}|-?[0-9]{19,}|[0-9]+E[0-9]+|(?:[12][0-9]{2}\\.){3}[12][0-9]{2}|\\([0-9]\\)");

  private static final Pattern TIME_OF_DAY = Pattern.compile("(?i):|[0-9]t[0-9]|[0-9] ?[ap]\\.?m");

  static final ValueReader DOUBLES = ValueReaders.of(DataTypes.DoubleType);

  private static final ValueReader LONGS = ValueReaders.of(DataTypes.LongType);
  private static final ValueReader TIMES = ValueReaders.of(DataTypes.TimestampType);
  private static final ValueReader TRUTHS = ValueReaders.of(DataTypes.BooleanType);

  final String type;

  /** The widest other kind that its reader takes too. */
  private final @Nullable TextKind narrower;

  TextKind(String type, @Nullable TextKind narrower) {
    this.type = type;
    this.narrower = narrower;
  }

  boolean isNumber() {
    return type.matches("long|double|decimal");
  }

  boolean reads(TextKind other) {
    return other == this || (narrower != null && narrower.reads(other));
  }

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
      return CODES.matcher(text).matches()
          ? CODE
          : text.equals("0") ? ZERO : isWhole ? LONG : DOUBLE;
    }
    if (notation.dates() == Notation.DateOrder.UNSETTLED && NumericDate.at(text).isPresent()) {
      return NumericDate.at(text).orElseThrow().isAmbiguous() ? UNSETTLED_DATE : DATE;
    }
    boolean namesItsMonth = Parsers.named("named_month").parse(text).isPresent();
    if (TIMES.tryRead(text, notation).isPresent()) {
      return TIME_OF_DAY.matcher(text).find() ? TIMESTAMP : namesItsMonth ? ENGLISH_MONTH : DATE;
    }
    if (TRUTHS.tryRead(text, notation).isPresent()) {
      return BOOLEAN;
    }
    if (!CutDigits.unprotected(text).equals(text)) {
      return EXCEL_TEXT;
    }
    if (Parsers.named("dotnet_date").parse(text).isPresent()) {
      return DOTNET_DATE;
    }
    return namesItsMonth ? NAMED_MONTH : TEXT;
  }
}
