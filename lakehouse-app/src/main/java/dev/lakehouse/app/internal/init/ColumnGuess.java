package dev.lakehouse.app.internal.init;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.silver.internal.values.Amounts;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses a column's type from the kinds of its values, where no schema gives one. */
final class ColumnGuess {
  /**
   * Besides any few signs, such as *** or an ellipsis: words, a spreadsheet's errors, and the marks
   * of statistics offices.
   */
  private static final Pattern MARKER =
      Pattern.compile(
          "(?i)[^\\p{L}\\p{N}]{1,7}|[mx]|mm|[nk]\\.a\\.?|n/d|nd|nan|[-+]?inf(?:inity)?|nil|missing|unknown|\\(null\\)|#[a-z/0]{3,5}[!?]|: [a-z]{1,3}|\\((?:[dnsxz]|na)\\)|\\[[a-z]]");

  private static final Pattern CODE_NAME =
      Pattern.compile(
          "(?:.*_)?(?:zip|zipcode|postcode|phone|tel|fax|code|barcode|ean|gtin|upc|isbn|sku)");
  private static final Pattern ADDRESS_NAME =
      Pattern.compile(".*(?:house|haus|room|flat|seat|class|grade).*|(?:.*_)?(?:no|nr|id)");
  private static final Pattern LABEL_NAME =
      Pattern.compile("(?:.*_)?(?:version|release|month|section|chapter)");

  private static final Pattern NANOS = Pattern.compile(":[0-9]{2}[.,][0-9]{6}0*[1-9]");

  private static final int MOST_CATEGORIES = 50;
  private static final int LONGEST_MARKER = 9;

  static final int MOST_ODD = 3;

  /** Past this many texts, a column that is mostly text has no further value parsed. */
  private static final int TEXTS_THAT_SETTLE = 100;

  private final Multiset<TextKind> kinds = EnumMultiset.create(TextKind.class);
  private final Map<TextKind, String> examples = new EnumMap<>(TextKind.class);
  private final SortedSet<String> markers = new TreeSet<>();
  private final Set<String> categories = new HashSet<>();
  private final Set<String> odd = new LinkedHashSet<>();
  private final AmountGuess amounts = new AmountGuess();
  private final TimeGuess times = new TimeGuess();
  private long marked;

  /** Other than zero. */
  private boolean hasPlainNumbers;

  private boolean hasOtherDates;

  private boolean repeats;
  private boolean hasNanos;

  /** A number with more digits than a double keeps. */
  private @Nullable String tooLong;

  void add(String cell, Notation notation) {
    String text = Cell.strip(cell);
    if (text.isEmpty()) {
      return;
    }

    if (Cell.meansMissing(text)
        || (text.length() <= LONGEST_MARKER && MARKER.matcher(text).matches())) {
      if (markers.size() < MOST_CATEGORIES) {
        markers.add(text);
        marked++;
        return;
      }
    }
    if (categories.size() <= MOST_CATEGORIES) {
      repeats |= !categories.add(Words.clip(text, 100));
    }
    int texts = kinds.count(TextKind.TEXT);
    boolean isSurelyText = texts > TEXTS_THAT_SETTLE && 2 * texts > kinds.size();
    TextKind kind = isSurelyText ? TextKind.TEXT : gather(text, notation);
    if (kinds.size() < Integer.MAX_VALUE) {
      kinds.add(kind);
    }
    examples.putIfAbsent(kind, text);
    hasNanos |= kind == TextKind.TIMESTAMP && NANOS.matcher(text).find();
    if (kind == TextKind.TEXT && odd.size() <= MOST_ODD) {
      odd.add(text);
    }
  }

  /**
   * How to read a column of this name. {@code flags} are those that stand among plain numbers in
   * its table.
   */
  Typing typing(String name, Set<String> flags) {
    if (hasOnly(TextKind.LONG, TextKind.DOUBLE)) {
      return isALabel(name) || lostDigits().isPresent()
          ? Typing.TEXT
          : times.ofNumbers(name).orElse(numbers());
    }
    if (hasOnly(TextKind.DATE, TextKind.TIMESTAMP)) {
      return dates();
    }
    if (kinds.contains(TextKind.PROTECTED)) {
      return Typing.TEXT.with("parse", "excel_text");
    }
    if (hasOnly(TextKind.DOT_NET_TIME)) {
      return Typing.of("timestamp").with("parse", "dotnet_date");
    }
    // Some months have the same name in English.
    if (kinds.contains(TextKind.NAMED_MONTH)
        && hasOnly(TextKind.NAMED_MONTH, TextKind.DATE)
        && !hasOtherDates) {
      return Typing.of("date").with("parse", "named_month");
    }

    if (hasOnly(TextKind.FORMATTED_TIME)
        && times.hasOneForm()
        && times.typings(name).size() == 1
        && !TimeGuess.isNoTime(name)
        && !times.namesAZone()) {
      return times.typings(name).get(0);
    }
    boolean areAmounts =
        (hasOnly(TextKind.MONEY, TextKind.LONG, TextKind.DOUBLE, TextKind.UNSETTLED_NUMBER)
                && amounts.isSurelyMoney())
            || (hasOnly(TextKind.PERCENT, TextKind.LONG) && !hasPlainNumbers)
            || hasOnly(TextKind.DEBIT_CREDIT)
            || (hasOnly(TextKind.FLAGGED_NUMBER, TextKind.LONG, TextKind.DOUBLE)
                && !ADDRESS_NAME.matcher(name).matches()
                && (!usualFlags().isEmpty()
                    || !markers.isEmpty()
                    || amounts.flags().stream().noneMatch(flag -> flag.matches("[a-z]+"))
                    || flags.containsAll(amounts.flags())));
    if (areAmounts && amounts.doubt().isEmpty()) {
      return numbers();
    }
    // A column of F alone, or of N alone, need not be about truth.
    return hasOnly(TextKind.BOOLEAN)
            && (categories.size() > 1 || categories.iterator().next().length() > 2)
        ? Typing.of("boolean")
        : Typing.TEXT;
  }

  /** Letters after most of its numbers are more likely units. */
  Set<String> usualFlags() {
    return hasOnly(TextKind.FLAGGED_NUMBER, TextKind.LONG, TextKind.DOUBLE)
            && 4 * kinds.count(TextKind.FLAGGED_NUMBER) <= 3 * kinds.size()
        ? amounts.flags()
        : Set.of();
  }

  /** A value of which the type of its {@link #numbers} would drop a digit. */
  Optional<String> lostDigits() {
    return kinds.contains(TextKind.CODE)
        ? Optional.of(example(TextKind.CODE))
        : Optional.ofNullable(tooLong).filter(any -> kinds.contains(TextKind.DOUBLE));
  }

  /** Whether a time has more decimals than the six of a timestamp. */
  boolean hasNanos() {
    return hasNanos;
  }

  SortedSet<String> markers() {
    return markers;
  }

  Multiset<TextKind> kinds() {
    return kinds;
  }

  AmountGuess amounts() {
    return amounts;
  }

  TimeGuess times() {
    return times;
  }

  String example(TextKind kind) {
    return requireNonNull(examples.get(kind));
  }

  /** The first few that are text. */
  Set<String> oddValues() {
    return odd;
  }

  /** As far as its first values show. */
  boolean tellsRowsApart() {
    return !kinds.isEmpty() && !repeats;
  }

  boolean isEmpty() {
    return kinds.isEmpty() && markers.isEmpty();
  }

  /** Whether it has a few values that repeat, so that grouping by it tells something. */
  boolean isCategory() {
    int values = categories.size() + markers.size();
    return values > 1 && values <= MOST_CATEGORIES && values < kinds.size() + marked;
  }

  Typing numbers() {
    return commonestAmount()
        .map(amounts::typing)
        .orElse(
            Typing.of(
                Collections.disjoint(
                        kinds, Set.of(TextKind.DOUBLE, TextKind.CODE, TextKind.UNSETTLED_NUMBER))
                    ? "long"
                    : "double"));
  }

  Typing dates() {
    return Typing.of(kinds.contains(TextKind.TIMESTAMP) ? "timestamp" : "date");
  }

  Optional<Amounts> commonestAmount() {
    return Arrays.stream(Amounts.values())
        .filter(kind -> kinds.contains(TextKind.of(kind)))
        .max(comparing(kind -> kinds.count(TextKind.of(kind))));
  }

  /** As numbers, version 1.10 and October 2021.10 would lose their last digit. */
  private boolean isALabel(String name) {
    return (hasOnly(TextKind.LONG) ? CODE_NAME : LABEL_NAME).matcher(name).matches();
  }

  boolean hasOnly(TextKind... allowed) {
    return !kinds.isEmpty() && Set.of(allowed).containsAll(kinds.elementSet());
  }

  /** Returns a value's kind, and notes what it says about amounts and times. */
  private TextKind gather(String text, Notation notation) {
    TextKind kind = TextKind.of(text, notation);
    switch (kind) {
      case LONG, DOUBLE -> {
        double value = (Double) TextKind.DOUBLES.tryRead(text, notation).orElseThrow();
        hasPlainNumbers |= !text.equals("0");
        times.addNumber(text, value);
        amounts.addPlain(value);
        if (tooLong == null && TextKind.EXACT_DOUBLES.tryRead(text, notation).isEmpty()) {
          tooLong = text;
        }
      }
      case CODE, UNSETTLED_NUMBER -> amounts.addNumber(Amounts.MONEY, text, notation);
      case DATE -> hasOtherDates = hasOtherDates || !TextKind.hasANamedMonth(text);
      case TEXT -> {
        return amounts
            .add(text, notation)
            .map(TextKind::of)
            .orElseGet(() -> times.add(text) ? TextKind.FORMATTED_TIME : TextKind.TEXT);
      }
      default -> {}
    }
    return kind;
  }
}
