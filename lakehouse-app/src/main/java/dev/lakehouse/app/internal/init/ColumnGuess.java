package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.scan.CellKind;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.notation.NumericDate;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.silver.internal.values.CutDigits;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReader;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataTypes;

/** What a column's values have shown so far, as the contract's own readers see them. */
final class ColumnGuess {
  private static final ImmutableSet<String> MARKERS =
      ImmutableSet.of(
          "m", "-", "--", "---", "–", "—", "?", ".", "..", "n.a.", "n.a", "n/d", "nd", "nan", "nil",
          "missing", "unknown", "(null)", "#null!");

  /**
   * Digits that a number would not keep as they are: a leading zero, a phone number, more digits
   * than a long or a double holds, 12E3, an IP address, a footnote such as (1).
   */
  private static final Pattern CODE =
      Pattern.compile(
          "[+-]?0[0-9].*|\\+[0-9 ]{8,}|-?[0-9]{19,}|-?[0-9]{14,}[.,][0-9]{2,}|[0-9]+E[0-9]+|(?:[12][0-9]{2}\\.){3}[12][0-9]{2}|\\([0-9]\\)");

  private static final Pattern CODE_NAME =
      Pattern.compile(
          "(?:.*_)?(?:zip|zipcode|postcode|phone|tel|fax|code|barcode|ean|gtin|upc|isbn|sku)");
  private static final Pattern LABEL_NAME =
      Pattern.compile("(?:.*_)?(?:version|release|month|section|chapter)");
  private static final ValueReader DOUBLES = ValueReaders.of(DataTypes.DoubleType);
  private static final ValueReader LONGS = ValueReaders.of(DataTypes.LongType);
  private static final ValueReader TIMES = ValueReaders.of(DataTypes.TimestampType);
  private static final ValueReader TRUTHS = ValueReaders.of(DataTypes.BooleanType);
  private static final int MOST_CATEGORIES = 50;
  private static final int LONGEST_MARKER = 7;

  /** Past this many texts, a column that is mostly text has no further value parsed. */
  private static final int TEXTS_THAT_SETTLE = 100;

  private final Multiset<Kind> kinds = EnumMultiset.create(Kind.class);
  private final Map<Kind, String> examples = new EnumMap<>(Kind.class);
  private final SortedSet<String> markers = new TreeSet<>();
  private final Set<String> categories = new HashSet<>();
  private boolean onlyObjects = true;
  private boolean commaIsDecimal;

  private enum Kind {
    LONG,
    DOUBLE,
    DATE,
    TIMESTAMP,
    BOOLEAN,
    CODE,
    CUT_CODE,
    UNSETTLED_NUMBER,
    UNSETTLED_DATE,
    TEXT
  }

  void add(String cell, Notation notation) {
    String text = Cell.strip(cell);
    if (text.isEmpty()) {
      return;
    }
    onlyObjects &= text.startsWith("{");
    commaIsDecimal |= notation.decimal().mark() == ',';
    if (Cell.meansMissing(text)
        || (text.length() <= LONGEST_MARKER && MARKERS.contains(text.toLowerCase(Locale.ROOT)))) {
      markers.add(text);
      return;
    }
    if (categories.size() <= MOST_CATEGORIES) {
      categories.add(Words.clip(text, 100));
    }
    int texts = kinds.count(Kind.TEXT);
    boolean isSurelyText = texts > TEXTS_THAT_SETTLE && 2 * texts > kinds.size();
    Kind kind = isSurelyText ? Kind.TEXT : kindOf(text, notation);
    if (kinds.size() < Integer.MAX_VALUE) {
      kinds.add(kind);
    }
    examples.putIfAbsent(kind, text);
  }

  /** The type for a column of this name. */
  String type(String name) {
    if (hasOnly(Kind.LONG)) {
      return CODE_NAME.matcher(name).matches() ? "string" : "long";
    }
    // As numbers, version 1.10 and October 2021.10 would lose their last digit.
    if (hasOnly(Kind.LONG, Kind.DOUBLE)) {
      return LABEL_NAME.matcher(name).matches() ? "string" : "double";
    }
    if (hasOnly(Kind.DATE, Kind.TIMESTAMP)) {
      return hasOnly(Kind.DATE) ? "date" : "timestamp";
    }
    // A column of F alone, or of N alone, need not be about truth.
    return hasOnly(Kind.BOOLEAN)
            && (categories.size() > 1 || categories.iterator().next().length() > 2)
        ? "boolean"
        : "string";
  }

  /** Why the column is text although it nearly has a type, if that is for the user to settle. */
  Optional<String> doubt() {
    if (kinds.contains(Kind.UNSETTLED_NUMBER) && !kinds.contains(Kind.TEXT)) {
      return Optional.of(
          example(Kind.UNSETTLED_NUMBER)
              + " can be read in two ways: for numbers, set type: double and decimal: \".\" or \",\"");
    }
    if (kinds.contains(Kind.UNSETTLED_DATE) && !kinds.contains(Kind.TEXT)) {
      String date = requireNonNull(examples.get(Kind.UNSETTLED_DATE));
      return Optional.of(
          Words.quote(date)
              + " could be "
              + NumericDate.at(date).orElseThrow().readings(date)
              + ": set type and format");
    }
    return kinds.contains(Kind.CUT_CODE) && !kinds.contains(Kind.TEXT)
        ? Optional.of("a spreadsheet may have cut the digits of " + example(Kind.CUT_CODE))
        : Optional.empty();
  }

  /** Anything else that a reader of the draft should know. */
  Optional<String> remark() {
    if (kinds.isEmpty()) {
      return Optional.of("no value shows its type");
    }
    if (hasOnly(Kind.LONG, Kind.DOUBLE)
        && kinds.contains(Kind.DOUBLE)
        && example(Kind.DOUBLE).matches(".*,[0-9]*\"")
        && commaIsDecimal) {
      return Optional.of(example(Kind.DOUBLE) + " is read with a decimal comma");
    }
    if (kinds.contains(Kind.CODE) && !kinds.contains(Kind.TEXT)) {
      return Optional.of("a number would not keep " + example(Kind.CODE) + " as it is");
    }
    if (hasOnly(Kind.TEXT)
        && categories.stream().allMatch(value -> CellKind.of(value) == CellKind.NUMBER)) {
      return Optional.of(
          "numbers with a unit, such as " + example(Kind.TEXT) + ", need a column with sql");
    }
    if (hasOnly(Kind.TEXT)
        && categories.stream()
            .allMatch(value -> CellKind.of(value) == CellKind.TIME && value.matches("[^:]{6}.*"))) {
      return Optional.of(
          "for dates such as "
              + example(Kind.TEXT)
              + ", set type: date and a format such as dd/MM/yy");
    }
    return mostly("numbers", Kind.LONG, Kind.DOUBLE, Kind.CODE)
        .or(() -> mostly("dates", Kind.DATE, Kind.TIMESTAMP));
  }

  SortedSet<String> markers() {
    return markers;
  }

  /** Whether a letter such as M could be a value here, as it is beside F. */
  boolean hasSingleLetters() {
    long letters =
        categories.stream()
            .filter(value -> value.length() == 1 && Character.isLetter(value.charAt(0)))
            .count();
    return 2 * letters > categories.size();
  }

  boolean isEmpty() {
    return kinds.isEmpty() && markers.isEmpty();
  }

  boolean hasOnlyObjects() {
    return onlyObjects;
  }

  /** Whether it has a few values that repeat, so that grouping by it tells something. */
  boolean isCategory() {
    return categories.size() > 1
        && categories.size() <= MOST_CATEGORIES
        && categories.size() < kinds.size();
  }

  private Optional<String> mostly(String noun, Kind... usual) {
    boolean most = 2 * Arrays.stream(usual).mapToLong(kinds::count).sum() > kinds.size();
    return kinds.elementSet().stream()
        .filter(kind -> most && !List.of(usual).contains(kind))
        .findFirst()
        .map(kind -> "mostly " + noun + ", but also " + example(kind));
  }

  private boolean hasOnly(Kind... allowed) {
    return !kinds.isEmpty() && Set.of(allowed).containsAll(kinds.elementSet());
  }

  private String example(Kind kind) {
    return Words.quote(Words.clip(requireNonNull(examples.get(kind)), 30));
  }

  private static Kind kindOf(String text, Notation notation) {
    if (CutDigits.areIn(text) && notation.decimal() != Notation.Decimal.TYPED) {
      return Kind.CUT_CODE;
    }
    if (notation.decimal() == Notation.Decimal.UNSETTLED
        && (text.indexOf(',') >= 0 || text.indexOf('.') >= 0)
        && Numeral.of(text).isNumber()) {
      return Kind.UNSETTLED_NUMBER;
    }
    if (reads(DOUBLES, text, notation)) {
      if (CODE.matcher(text).matches()) {
        return Kind.CODE;
      }
      return text.indexOf(notation.decimal().mark()) < 0 && reads(LONGS, text, notation)
          ? Kind.LONG
          : Kind.DOUBLE;
    }
    if (notation.dates() == Notation.DateOrder.UNSETTLED && NumericDate.at(text).isPresent()) {
      return NumericDate.at(text).orElseThrow().isAmbiguous() ? Kind.UNSETTLED_DATE : Kind.DATE;
    }
    if (reads(TIMES, text, notation)) {
      return text.matches("(?i).*(?::|[0-9]t[0-9]|[0-9] ?[ap]\\.?m).*")
          ? Kind.TIMESTAMP
          : Kind.DATE;
    }
    return reads(TRUTHS, text, notation) ? Kind.BOOLEAN : Kind.TEXT;
  }

  private static boolean reads(ValueReader reader, String text, Notation notation) {
    try {
      reader.read(text, notation);
      return true;
    } catch (Unreadable other) {
      return false;
    }
  }
}
