package dev.lakehouse.silver.internal.values;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.notation.Notation.DateOrder;
import dev.lakehouse.core.internal.notation.NumericDate;
import java.time.LocalDate;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Dates and times in the spellings that need no {@code format}. Months are named in English. */
final class WrittenTime {
  private static final String YEAR = "(?<year>[0-9]{4})";
  private static final String DAY = "(?<day>[0-9]{1,2})(?:st|nd|rd|th)?";
  private static final String MONTH = "(?<month>[0-9]{1,2})";
  private static final String NAME = "(?<month>[a-z]{3,9})\\.?";
  private static final String END = "(?![0-9])";
  private static final Pattern WEEKDAY =
      pattern("(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\\.?,? ");
  private static final List<Pattern> DATES =
      List.of(
          pattern(YEAR + "([-/.])" + MONTH + "\\2" + DAY + END),
          pattern(YEAR + "(?<month>[0-9]{2})(?<day>[0-9]{2})" + END),
          pattern(DAY + "\\.?[ /-]?(?:of )?" + NAME + ",?[ /-]?" + YEAR + END),
          pattern(NAME + "[ /-]" + DAY + "(?:, ?|[ /-])" + YEAR + END),
          pattern(YEAR + "[ /-]" + NAME + "[ /-]" + DAY + END),
          pattern(YEAR + "年" + MONTH + "月" + DAY + "日"));
  private static final Pattern TIME =
      pattern(
          "(?:[t:_]|,? (?:at )?)(?<hour>[0-9]{1,2})(?:(?::|(?<=t[0-9]{2}))(?<minute>[0-9]{2})(?::?(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]{1,9}))?)?)?"
              + "(?: ?(?<half>[ap])\\.?m\\.?)? ?(?<utc>z|utc|gmt)?(?<offset>[+-][0-9]{1,2}(?::?[0-9]{2}){0,2})?(?: utc|\\[utc]|(?<region>\\[[a-z_/+-]{1,40}]))?");
  private static final Pattern ONE_DIGIT_OFFSET = Pattern.compile("^(?<sign>[+-])(?<hour>[0-9]):");
  private static final Pattern SHORT_YEAR =
      pattern("[0-9]{1,2}([-/. ])(?:[0-9]{1,2}|[a-z]{3})\\1[0-9]{2}" + END);
  private static final Pattern SERIAL = Pattern.compile("[1-6][0-9]{4}(?:[.,][0-9]+)?");
  private static final Pattern EPOCH = Pattern.compile("[0-9]{9,13}(?:\\.[0-9]+)?");
  private static final int LONGEST = 80;

  private WrittenTime() {}

  /** Throws a {@code DateTimeException} for a time that is well spelled but does not exist. */
  static Moment read(String cell, DateOrder order, String noun) throws Unreadable {
    if (cell.length() <= LONGEST) {
      String text = CharMatcher.whitespace().collapseFrom(cell, ' ');
      Matcher weekday = WEEKDAY.matcher(text);
      text = weekday.lookingAt() ? text.substring(weekday.end()) : text;
      for (Pattern form : DATES) {
        Matcher date = form.matcher(text);
        if (date.lookingAt() && month(date.group("month")) >= 0) {
          return at(
              LocalDate.of(number(date, "year"), month(date.group("month")), number(date, "day")),
              text.substring(date.end()),
              noun);
        }
      }
      Optional<NumericDate> numeric = NumericDate.at(text);
      if (numeric.isPresent()) {
        return at(date(numeric.get(), order), text.substring(numeric.get().length()), noun);
      }
    }
    throw unknown(cell, noun);
  }

  private static LocalDate date(NumericDate date, DateOrder order) throws Unreadable {
    boolean dayFirst =
        order == DateOrder.DAY_FIRST || (order != DateOrder.MONTH_FIRST && date.separator() == '.');
    if (date.first() != date.second() && (date.canBeDayFirst() || date.canBeMonthFirst())) {
      if (!dayFirst && order != DateOrder.MONTH_FIRST) {
        throw new Unreadable(
            "has day and month in an order that its column does not settle; name it with \"format\"");
      }
      if (dayFirst ? !date.canBeDayFirst() : !date.canBeMonthFirst()) {
        throw new Unreadable(
            "has its " + (dayFirst ? "month" : "day") + " first, unlike the rest of its column");
      }
    }
    return dayFirst
        ? LocalDate.of(date.year(), date.second(), date.first())
        : LocalDate.of(date.year(), date.first(), date.second());
  }

  private static Moment at(LocalDate date, String rest, String noun) throws Unreadable {
    if (rest.isEmpty()) {
      return new Moment(date.atStartOfDay(), null);
    }
    Matcher time = TIME.matcher(rest);
    if (!time.matches() || (time.group("minute") == null && time.group("half") == null)) {
      throw unusual(noun);
    }
    if (time.group("region") != null && time.group("offset") == null && time.group("utc") == null) {
      // Without its offset, a region's time is in doubt when the clocks change.
      throw unusual(noun);
    }
    int hour = number(time, "hour");
    if (time.group("half") != null) {
      hour =
          ChronoField.CLOCK_HOUR_OF_AMPM.checkValidIntValue(hour) % 12
              + (time.group("half").equalsIgnoreCase("p") ? 12 : 0);
    }
    int nanos =
        Integer.parseInt(Strings.padEnd(requireNonNullElse(time.group("fraction"), ""), 9, '0'));
    String offset = requireNonNullElse(time.group("offset"), "Z");
    String paddedOffset = ONE_DIGIT_OFFSET.matcher(offset).replaceFirst("${sign}0${hour}:");
    boolean hasZone =
        time.group("offset") != null
            || time.group("utc") != null
            || Ascii.toLowerCase(rest).contains("utc");
    return new Moment(
        date.atTime(hour, number(time, "minute"), number(time, "second"), nanos),
        hasZone ? ZoneOffset.of(paddedOffset) : null);
  }

  private static Unreadable unknown(String text, String noun) {
    if (SHORT_YEAR.matcher(text).lookingAt()) {
      return new Unreadable(
          "has a year of two digits; name its form with \"format\"" + TimeFormats.hint(text));
    }
    if (SERIAL.matcher(text).matches()) {
      return new Unreadable(
          "is a number, perhaps a spreadsheet's count of days; parse: excel_serial reads those");
    }
    if (EPOCH.matcher(text).matches()) {
      return new Unreadable(
          "is a number; if it counts from 1970, set \"parse\" to epoch_seconds or epoch_millis");
    }
    return new Unreadable(unusual(noun).predicate() + TimeFormats.hint(text));
  }

  private static Unreadable unusual(String noun) {
    return new Unreadable("is not a " + noun + " in a usual form; name its form with \"format\"");
  }

  /** The month's number, or -1 for a word that names none. */
  private static int month(String text) {
    if (Character.isDigit(text.charAt(0))) {
      return Integer.parseInt(text);
    }
    String start = text.toUpperCase(Locale.ROOT);
    int index =
        Iterables.indexOf(EnumSet.allOf(Month.class), month -> month.name().startsWith(start));
    return index < 0 ? -1 : index + 1;
  }

  private static int number(Matcher match, String group) {
    return Integer.parseInt(requireNonNullElse(match.group(group), "0"));
  }

  private static Pattern pattern(String regex) {
    return Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
  }
}
