package dev.lakehouse.silver.internal.values;

import static com.google.common.base.Preconditions.checkArgument;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.internal.notation.Notation;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Dates and timestamps, in a usual spelling or a given pattern. A time without a zone has its
 * column's, or UTC.
 */
final class Times implements ValueReader {
  private static final long serialVersionUID = 1L;
  static final int USUAL_FIRST_YEAR = 2000;

  /** Fixed, so that a rebuild reads a file as its first run did. */
  private static final int LAST_LIKELY_YEAR = 2039;

  private static final Pattern END_OF_DAY =
      Pattern.compile("(?<=[ Tt])24(?=:00(?::00(?:[.,]0+)?)?(?![0-9:.,]))");

  /** As ISO 8601 writes a year before 0 or after 9999. */
  private static final Pattern SIGNED_YEAR =
      Pattern.compile("(?:-[0-9]{4,}|\\+[0-9]{5,})-[0-9]{2}-[0-9]{2}");

  /** An instant that a typed source stores as the time on a zone's clock. */
  private static final Pattern ON_A_CLOCK = Pattern.compile("(.+T[0-9:.]+)\\[(.+)]");

  /** Quoted text, or a run of letters for the year. */
  private static final Pattern YEAR_LETTERS = Pattern.compile("'[^']*'|y+|u+");

  private final DataType type;
  private final @Nullable String pattern;
  private final @Nullable ZoneId zone;
  private final int firstYear;
  private final boolean isExact;

  /** A later year may be one of the century before. */
  private final int lastLikelyYear;

  private transient @Nullable DateTimeFormatter formatter;

  /** Throws an {@link IllegalArgumentException} that says what is wrong with a bad pattern. */
  Times(
      DataType type,
      @Nullable String pattern,
      @Nullable ZoneId zone,
      @Nullable Integer firstYear,
      boolean isExact) {
    boolean hasShortYear = pattern != null && shortYearIn(pattern) >= 0;
    checkArgument(
        hasShortYear || firstYear == null, "\"first_year\" needs a year of two digits, yy");
    this.zone = zone;
    this.isExact = isExact;
    this.firstYear = requireNonNullElse(firstYear, USUAL_FIRST_YEAR);
    lastLikelyYear = hasShortYear && firstYear == null ? LAST_LIKELY_YEAR : Integer.MAX_VALUE;
    this.type = type;
    this.pattern = pattern;
    if (pattern != null) {
      checkRoundTrip(formatter(pattern));
    }
  }

  static boolean isTime(DataType type) {
    return type.equals(DataTypes.DateType)
        || type.equals(DataTypes.TimestampType)
        || type.equals(DataTypes.TimestampNTZType);
  }

  @Override
  public Object read(String text, Notation notation) throws Unreadable {
    String noun = type.equals(DataTypes.DateType) ? "date" : "timestamp";
    try {
      Matcher clock =
          text.endsWith("]") && notation.equals(Notation.DECLARED)
              ? ON_A_CLOCK.matcher(text)
              : null;
      if (clock != null && clock.matches()) {
        return moment(clock.group(1), notation, noun)
            .as(type, requireNonNullElse(zone, ZoneId.of(clock.group(2))), isExact);
      }
      Moment moment = moment(text, notation, noun);
      if (moment.time().getYear() > lastLikelyYear) {
        throw new Unreadable(
            "has a year that could be in either century; \"first_year\" settles it, as in first_year: 1950");
      }
      return moment.as(type, zone, isExact);
    } catch (DateTimeException e) {
      throw new Unreadable(
          "is not a "
              + noun
              + (pattern == null || e.getCause() != null
                  ? " that exists"
                  : " in the format " + quote(pattern)));
    }
  }

  @Override
  public @Nullable Object readBytes(UTF8String cell, Notation notation) {
    Moment moment = pattern == null ? IsoTimes.parse(cell) : null;
    try {
      return moment == null ? null : moment.as(type, zone, isExact);
    } catch (Unreadable leftToTheGeneralReader) {
      return null;
    }
  }

  private Moment moment(String text, Notation notation, String noun) throws Unreadable {
    if (pattern == null && SIGNED_YEAR.matcher(text).lookingAt()) {
      throw new Unreadable(Moment.OUT_OF_RANGE);
    }
    // With the letter k, 24 is the first hour of its own day.
    if (text.contains("24:00")
        && !type.equals(DataTypes.DateType)
        && (pattern == null || pattern.indexOf('k') < 0)
        && END_OF_DAY.matcher(text).find()) {
      return moment(END_OF_DAY.matcher(text).replaceFirst("00"), notation, noun).nextDay();
    }
    return pattern == null
        ? WrittenTime.read(text, notation.dates(), noun)
        : resolve(formatter(pattern).parse(text));
  }

  private static Moment resolve(TemporalAccessor parsed) {
    LocalDate date =
        parsed.isSupported(ChronoField.EPOCH_DAY) ? LocalDate.from(parsed) : firstDay(parsed);
    LocalTime time = parsed.query(TemporalQueries.localTime());
    if (time == null
        && Arrays.stream(ChronoField.values())
            .anyMatch(field -> field.isTimeBased() && parsed.isSupported(field))) {
      throw new DateTimeException("its time of day is incomplete");
    }
    return new Moment(
        date.atTime(requireNonNullElse(time, LocalTime.MIDNIGHT)),
        parsed.query(TemporalQueries.zone()));
  }

  /** A pattern such as yyyy-MM stands for the first day of the month. */
  private static LocalDate firstDay(TemporalAccessor parsed) {
    int month =
        parsed.isSupported(ChronoField.MONTH_OF_YEAR) ? parsed.get(ChronoField.MONTH_OF_YEAR) : 1;
    if (parsed.isSupported(ChronoField.DAY_OF_MONTH)
        || parsed.isSupported(ChronoField.DAY_OF_YEAR)) {
      throw new DateTimeException("its date is incomplete");
    }
    return LocalDate.of(parsed.get(ChronoField.YEAR), month, 1);
  }

  /** Catches the patterns that compile but misread: YYYY, DD, mm for months, and hh without a. */
  private void checkRoundTrip(DateTimeFormatter formatter) {
    try {
      ZonedDateTime probe = ZonedDateTime.of(2021, 11, 23, 15, 45, 12, 0, ZoneOffset.UTC);
      String text = formatter.format(probe.withYear(firstYear + 21));
      Moment read = resolve(formatter.parse(text));
      checkArgument(
          formatter
              .format(read.time().atZone(requireNonNullElse(read.zone(), ZoneOffset.UTC)))
              .equals(text),
          "it does not read back what it writes");
    } catch (DateTimeException e) {
      throw new IllegalArgumentException("it does not give a whole date and time", e);
    }
  }

  private DateTimeFormatter formatter(String given) {
    if (formatter == null) {
      DateTimeFormatterBuilder builder = new DateTimeFormatterBuilder().parseCaseInsensitive();
      int year = shortYearIn(given);
      if (year >= 0) {
        builder
            .appendPattern(given.substring(0, year))
            .appendValueReduced(ChronoField.YEAR_OF_ERA, 2, 2, firstYear);
      }
      formatter =
          builder
              .appendPattern(year < 0 ? given : given.substring(year + 2))
              .parseDefaulting(ChronoField.ERA, 1)
              .toFormatter(Locale.ENGLISH)
              .withResolverStyle(ResolverStyle.STRICT);
    }
    return formatter;
  }

  /** Where a pattern has a year of two digits, or -1. */
  static int shortYearIn(String pattern) {
    return YEAR_LETTERS
        .matcher(pattern)
        .results()
        .filter(run -> run.group().matches("yy|uu"))
        .mapToInt(MatchResult::start)
        .findFirst()
        .orElse(-1);
  }
}
