package dev.lakehouse.app.internal.init;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Ascii;
import com.google.common.collect.EnumMultiset;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.NumericDate;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Amounts;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * Chooses a column's type where no schema gives one: that of the narrowest reader that takes all
 * its values. A column that stays text gets advice, which can be typed in as it stands.
 */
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

  private static final int MOST_ODD = 3;

  /** Past this many texts, a column that is mostly text has no further value parsed. */
  private static final int TEXTS_THAT_SETTLE = 100;

  private final Multiset<TextKind> kinds = EnumMultiset.create(TextKind.class);
  private final Map<TextKind, String> examples = new EnumMap<>(TextKind.class);
  private final SortedSet<String> markers = new TreeSet<>();
  private final Set<String> categories = new HashSet<>();
  private final Set<String> odd = new LinkedHashSet<>();
  final AmountGuess amounts = new AmountGuess();
  private final TimeGuess times;
  final String name;

  /** What a schema says. Only without it do the values tell the type. */
  final Optional<DeclaredType> declared;

  private final boolean isString;
  private long marked;

  private boolean repeats;

  /** Whether a time has more decimals than the six of a timestamp. */
  boolean hasNanos;

  /** {@code isString} says whether it is JSON, and has only strings. */
  ColumnGuess(String name, Optional<DeclaredType> declared, boolean isString) {
    this.name = name;
    this.declared = declared;
    this.isString = isString;
    times = new TimeGuess(name);
  }

  /** Returns a column of this kind that has seen no value. */
  ColumnGuess named(String other) {
    return new ColumnGuess(other, declared, isString);
  }

  void add(String cell, Notation notation) {
    String text = Cell.strip(cell);
    if (text.isEmpty()) {
      return;
    }

    boolean isMarker =
        Cell.meansMissing(text)
            || (text.length() <= LONGEST_MARKER && MARKER.matcher(text).matches());
    if (isMarker && markers.size() < MOST_CATEGORIES) {
      markers.add(text);
      marked++;
      return;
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

  /** {@code flags} are those that stand among plain numbers in its table. */
  Typing typing(Set<String> flags) {
    Typing typing = choose(flags);
    // In text, only a database's spellings of null are surely no value.
    List<String> nulls =
        markers.stream()
            .filter(marker -> !typing.isText() || marker.matches("\\\\N|NULL"))
            .toList();
    return nulls.isEmpty() ? typing : typing.with("null_values", nulls);
  }

  /**
   * Returns why a column that is left as text nearly has a type, if that is for the user to settle.
   */
  Optional<String> doubt() {
    if (kinds.contains(TextKind.TEXT)) {
      return Optional.empty();
    }
    if (kinds.contains(TextKind.UNSETTLED_NUMBER) || amounts.doubt().isPresent()) {
      String example =
          amounts.doubt().map(Words::quote).orElseGet(() -> shown(TextKind.UNSETTLED_NUMBER));
      Typing numbers =
          typingOf(Collections.max(Sets.filter(kinds.elementSet(), TextKind::isNumber)));
      return Optional.of(
          example
              + " can be read in two ways: for numbers, "
              + numbers.advice()
              + " and decimal: \".\" or \",\"");
    }
    String date = examples.get(TextKind.UNSETTLED_DATE);
    if (date != null && readsAll(TextKind.UNSETTLED_DATE)) {
      String readings = NumericDate.at(date).orElseThrow().readings(date);
      String type = date.contains(":") ? "timestamp" : "date";
      return Optional.of(
          Words.quote(date) + " could be " + readings + ": set type: " + type + " and format");
    }
    if (readsAll(TextKind.FORMATTED_TIME) && times.hasOneForm() && times.typings().size() > 1) {
      String ways = times.typings().stream().map(Typing::advice).collect(joining(", or "));
      return Optional.of(shown(TextKind.FORMATTED_TIME) + " can be read in two ways: " + ways);
    }
    return kinds.contains(TextKind.CUT_CODE)
        ? Optional.of("a spreadsheet may have cut the digits of " + shown(TextKind.CUT_CODE))
        : Optional.empty();
  }

  /** Letters after most of its numbers are more likely units. */
  Set<String> usualFlags() {
    return readsAll(TextKind.FLAGGED_NUMBER)
            && 4 * kinds.count(TextKind.FLAGGED_NUMBER) <= 3 * kinds.size()
        ? amounts.flags
        : Set.of();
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

  private Typing choose(Set<String> flags) {
    if (kinds.isEmpty()) {
      return Typing.TEXT.noting("no value shows its type");
    }
    if (kinds.contains(TextKind.EXCEL_TEXT)) {
      return typingOf(TextKind.EXCEL_TEXT);
    }
    TextKind kind = best();
    Typing usual = typingOf(kind);
    Typing typing = TextKind.DOUBLE.reads(kind) ? times.ofNumbers().orElse(usual) : usual;
    String lost =
        examples.getOrDefault(TextKind.CODE, usual.type().equals("long") ? null : amounts.tooLong);
    // JSON has numbers and truth values of its own, but no times, and no amounts with a unit.
    boolean isJsonText =
        isString
            && !typing.type().matches("date|timestamp")
            && (typing.keys().isEmpty() || kind == TextKind.FLAGGED_NUMBER);
    if (readsAll(kind)
        && lost == null
        && amounts.doubt().isEmpty()
        && !isJsonText
        && isLikely(kind, flags)) {
      return typing.noting(remarkOn(kind));
    }
    Optional<String> loss =
        Optional.ofNullable(kinds.contains(TextKind.TEXT) ? null : lost)
            .map(text -> "a number would not keep " + shown(text) + " as it is");
    return Typing.TEXT.noting(doubt().or(() -> loss).orElseGet(() -> advice(kind, usual)));
  }

  /**
   * Whether values that a kind's reader takes are meant so. As numbers, version 1.10 and October
   * 2021.10 would lose their last digit.
   */
  private boolean isLikely(TextKind kind, Set<String> flags) {
    return switch (kind) {
      case ZERO, LONG -> !CODE_NAME.matcher(name).matches();
      case DOUBLE -> !LABEL_NAME.matcher(name).matches();
      case MONEY -> amounts.isSurelyMoney;
      case FLAGGED_NUMBER ->
          !kinds.contains(TextKind.UNSETTLED_NUMBER)
              && !ADDRESS_NAME.matcher(name).matches()
              && (!usualFlags().isEmpty()
                  || !markers.isEmpty()
                  || amounts.flags.stream().noneMatch(flag -> flag.matches("[a-z]+"))
                  || flags.containsAll(amounts.flags));
      case FORMATTED_TIME -> times.isSure();
      // A column of F alone, or of N alone, need not be about truth.
      case BOOLEAN -> categories.size() > 1 || categories.iterator().next().length() > 2;
      case CODE, CUT_CODE, UNSETTLED_NUMBER, UNSETTLED_DATE, TEXT -> false;
      default -> true;
    };
  }

  private Typing typingOf(TextKind kind) {
    return switch (kind) {
      case MONEY, PERCENT, DEBIT_CREDIT, FLAGGED_NUMBER ->
          amounts.typing(Amounts.valueOf(kind.name()));
      case FORMATTED_TIME -> times.typings().get(0);
      case DOTNET_DATE, NAMED_MONTH, EXCEL_TEXT ->
          Typing.of(kind.type).with("parse", Ascii.toLowerCase(kind.name()));
      default -> Typing.of(kind.type);
    };
  }

  private String remarkOn(TextKind kind) {
    if (markers.stream().anyMatch(marker -> marker.matches("(?i)[-+]?inf.*"))) {
      return "infinite values are read as null";
    }
    String flags = String.join(" ", amounts.flags);
    return kind == TextKind.FLAGGED_NUMBER
        ? "without the flags " + flags + ", which parse: number_flag reads"
        : "";
  }

  /** Returns how to read a column of text whose values are mostly of one kind. */
  private String advice(TextKind kind, Typing typing) {
    if (typing.isText() || kind == TextKind.BOOLEAN || 2 * countReadBy(kind) <= kinds.size()) {
      return "";
    }
    String noun = kind.isNumber() ? "numbers" : "dates";
    Typing lenient = typing.with("on_error", "keep");
    if (readsAll(kind)) {
      boolean mayFail =
          kind == TextKind.FORMATTED_TIME
              ? !times.hasOneForm()
              : typing.keys().containsKey("parse");
      return "kept as written; for " + noun + ", " + (mayFail ? lenient : typing).advice();
    }
    TextKind other = Collections.min(Sets.filter(kinds.elementSet(), found -> !kind.reads(found)));
    if (other == TextKind.TEXT
        && odd.size() <= MOST_ODD
        && odd.stream().allMatch(text -> text.length() < 30)) {
      lenient = typing.with("null_values", ImmutableList.copyOf(Iterables.concat(markers, odd)));
    }
    return "mostly "
        + noun
        + ", but also "
        + shown(other)
        + ": to read those as null, "
        + lenient.advice();
  }

  /** Returns the narrowest kind whose reader takes the most values. */
  private TextKind best() {
    return Collections.max(EnumSet.allOf(TextKind.class), comparing(this::countReadBy));
  }

  private long countReadBy(TextKind reader) {
    return kinds.elementSet().stream().filter(reader::reads).mapToLong(kinds::count).sum();
  }

  private boolean readsAll(TextKind reader) {
    return countReadBy(reader) == kinds.size();
  }

  private String shown(TextKind kind) {
    return shown(requireNonNull(examples.get(kind)));
  }

  private static String shown(String value) {
    return Words.quote(Words.clip(value, 30));
  }

  /** Returns a value's kind, and notes what it says about amounts and times. */
  private TextKind gather(String text, Notation notation) {
    TextKind kind = TextKind.of(text, notation);
    if (TextKind.DOUBLE.reads(kind)) {
      double value = (Double) TextKind.DOUBLES.tryRead(text, notation).orElseThrow();
      times.addNumber(text, value);
      amounts.addPlain(text, value, notation);
    } else if (kind == TextKind.UNSETTLED_NUMBER) {
      amounts.addNumber(Amounts.MONEY, text, notation);
    } else if (kind == TextKind.TEXT) {
      return amounts
          .add(text, notation)
          .map(amount -> TextKind.valueOf(amount.name()))
          .orElseGet(() -> times.add(text) ? TextKind.FORMATTED_TIME : TextKind.TEXT);
    }
    return kind;
  }
}
