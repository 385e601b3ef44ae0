package dev.lakehouse.core.internal.notation;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.notation.Notation.DateOrder;
import dev.lakehouse.core.internal.notation.Notation.Decimal;
import dev.lakehouse.core.internal.notation.Verdict.Example;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the values of one column of one file say about its notation. */
public final class ColumnEvidence {
  /** A longer value is neither a number nor a date. */
  public static final int LONGEST = 64;

  /**
   * Dates in the rarer order are taken for slips only if the other order is this much more common.
   */
  private static final int CLEAR_MAJORITY = 10;

  private static final CharMatcher UNITS = CharMatcher.anyOf("$€£¥%").precomputed();

  /**
   * Values with a currency or a percent sign are slow to read, and this many are evidence enough.
   */
  private static final int MOST_WITH_UNIT = 10_000;

  private int withUnit;
  private final Mark points = new Mark();
  private final Mark commas = new Mark();
  private boolean typed;
  private boolean sawComma;
  private long dayFirst;
  private long monthFirst;
  private @Nullable Example ambiguousDate;

  /** The evidence for one decimal mark. A comma is certain in 1,5 and ambiguous in 1,234. */
  private static final class Mark {
    private long certain;
    private long ambiguous;
    private boolean withThousands;
    private @Nullable Example certainExample;
    private @Nullable Example ambiguousExample;
  }

  /** Notes a value that the file stores as a number. */
  public void addTypedNumber() {
    typed = true;
  }

  /**
   * Notes digits around one mark, for a caller that has recognized them without making a string.
   * Returns false if the value is wanted as an example, and must go to {@link #add} instead.
   */
  public boolean addPlain(boolean comma, boolean ambiguous) {
    Mark mark = comma ? commas : points;
    if ((ambiguous ? mark.ambiguousExample : mark.certainExample) == null) {
      return false;
    }
    mark.ambiguous += ambiguous ? 1 : 0;
    mark.certain += ambiguous ? 0 : 1;
    return true;
  }

  public void add(String cell, long line) {
    String text = Cell.strip(cell);
    if (UNITS.matchesAnyOf(text)) {
      if (withUnit < MOST_WITH_UNIT) {
        withUnit++;
        addWithUnit(text, line);
      }
      return;
    }
    Numeral numeral = Numeral.of(text);
    if (numeral.isNumber()) {
      addNumber(numeral, text, line);
    } else {
      NumericDate.at(text).ifPresent(date -> addDate(date, text, line));
    }
  }

  /**
   * The verdicts on a file's columns. Those that say nothing beyond the default are left out.
   *
   * @param commaLikely whether the file's separator hints at a decimal comma
   */
  public static <K> ImmutableMap<K, Verdict> verdicts(
      Map<K, ColumnEvidence> columns, boolean commaLikely) {
    int withPoint = 0;
    int withComma = 0;
    for (ColumnEvidence column : columns.values()) {
      withPoint += column.points.certain > column.commas.certain ? 1 : 0;
      withComma += column.commas.certain > column.points.certain ? 1 : 0;
    }
    // The verdict on a column whose only evidence is numbers such as 1.234 rests on the others.
    Decimal loneThreeDigits;
    if (withComma > withPoint || (commaLikely && withComma == withPoint)) {
      loneThreeDigits = Decimal.UNSETTLED;
    } else {
      loneThreeDigits = withPoint > 0 && withComma == 0 ? Decimal.POINT : Decimal.LIKELY_POINT;
    }
    Decimal shared = sharedMark(columns.values(), commaLikely);
    return ImmutableMap.copyOf(
        Maps.transformValues(
            Maps.filterValues(columns, ColumnEvidence::matters),
            column -> column.verdict(loneThreeDigits, shared)));
  }

  /**
   * The mark that a whole file leaves no doubt of, for a column of numbers such as 25,881. Programs
   * write points among people's commas, so those count only beside a number such as 1.234,5.
   */
  private static Decimal sharedMark(Collection<ColumnEvidence> columns, boolean commaLikely) {
    if (columns.stream().allMatch(column -> column.commas.certain == 0)) {
      // Stored numbers show no writer's habit.
      boolean hasPoints =
          columns.stream().anyMatch(column -> column.points.certain > 0 && !column.typed);
      return hasPoints && !commaLikely ? Decimal.POINT : Decimal.UNSETTLED;
    }
    return columns.stream().allMatch(column -> column.points.certain == 0)
            && columns.stream().anyMatch(column -> column.commas.withThousands)
        ? Decimal.COMMA
        : Decimal.UNSETTLED;
  }

  private boolean matters() {
    return sawComma
        || commas.certain > 0
        || points.ambiguous > 0
        || dayFirst + monthFirst > 0
        || ambiguousDate != null;
  }

  /** Only what settles the mark counts: the parsers that read such values have their own doubts. */
  private void addWithUnit(String text, long line) {
    String number =
        text.endsWith("%")
            ? Cell.strip(text.substring(0, text.length() - 1))
            : Money.of(text).map(Money::number).orElse("");
    Numeral numeral = Numeral.of(number);
    if (numeral.isNumber() && !numeral.isAmbiguous()) {
      addNumber(numeral, number, line);
    }
  }

  private void addNumber(Numeral numeral, String text, long line) {
    boolean hasComma = text.indexOf(',') >= 0;
    sawComma |= hasComma;
    if (numeral.isAmbiguous()) {
      Mark mark = hasComma ? commas : points;
      if (mark.ambiguous++ == 0) {
        mark.ambiguousExample = new Example(text, line);
      }
    } else if (numeral.withPoint() == null || numeral.withComma() == null) {
      Mark mark = numeral.withPoint() == null ? commas : points;
      mark.withThousands |= text.indexOf(numeral.withPoint() == null ? '.' : ',') >= 0;
      mark.certain++;
      if (mark.certainExample == null) {
        mark.certainExample = new Example(text, line);
      }
    }
  }

  private void addDate(NumericDate date, String text, long line) {
    if (date.canBeDayFirst() != date.canBeMonthFirst()) {
      dayFirst += date.canBeDayFirst() ? 1 : 0;
      monthFirst += date.canBeMonthFirst() ? 1 : 0;
    } else if (date.isAmbiguous() && ambiguousDate == null) {
      ambiguousDate = new Example(text, line);
    }
  }

  private Verdict verdict(Decimal loneThreeDigits, Decimal shared) {
    Decimal decimal = decimal(loneThreeDigits, shared);
    DateOrder dates = dates();
    Example number =
        Stream.of(commas.ambiguousExample, points.ambiguousExample, commas.certainExample)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    return new Verdict(
        new Notation(decimal, dates),
        decimal == Decimal.UNSETTLED || decimal == Decimal.LIKELY_POINT ? number : null,
        dates == DateOrder.UNSETTLED ? ambiguousDate : null);
  }

  private Decimal decimal(Decimal loneThreeDigits, Decimal shared) {
    if (typed) {
      return Decimal.TYPED;
    }
    if (points.certain == commas.certain) {
      if (points.certain > 0
          || commas.ambiguous > 0
          || (points.ambiguous > 0 && shared == Decimal.COMMA)) {
        return shared;
      }
      return points.ambiguous > 0 ? loneThreeDigits : Decimal.UNSEEN;
    }
    boolean point = points.certain > commas.certain;
    Mark winner = point ? points : commas;
    Mark loser = point ? commas : points;
    // One slip such as 1,5 must not turn a column of 1.234 and 2.345 into thousands.
    if (loser.ambiguous > winner.certain && !winner.withThousands) {
      return Decimal.UNSETTLED;
    }
    if (loser.certain > 0) {
      return point ? Decimal.MOSTLY_POINT : Decimal.MOSTLY_COMMA;
    }
    return point ? Decimal.POINT : Decimal.COMMA;
  }

  private DateOrder dates() {
    if (ambiguousDate != null
        && Math.max(dayFirst, monthFirst) <= CLEAR_MAJORITY * Math.min(dayFirst, monthFirst)) {
      return DateOrder.UNSETTLED;
    }
    if (dayFirst == monthFirst) {
      return DateOrder.UNSEEN;
    }
    return dayFirst > monthFirst ? DateOrder.DAY_FIRST : DateOrder.MONTH_FIRST;
  }
}
