package dev.lakehouse.app.internal.init;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import com.google.common.collect.Range;
import dev.lakehouse.silver.internal.values.TimeFormats;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** What a column's values say about being times that need a {@code format} or a parser. */
final class TimeGuess {
  private static final Pattern DAY_NAME =
      Pattern.compile("(?:.*_)?(?:date|datum|fecha|dob|birthday|birthdate)(?:_.*)?|.+_(?:at|on)");
  private static final Pattern TIME_NAME =
      Pattern.compile(
          "(?:.*_)?(?:time|timestamp|ts|t|epoch|created|updated|modified)(?:_(?:utc|ms|unix))?");
  private static final Pattern PAST_NAME = Pattern.compile(".*(?:birth|born|dob|geburt).*");
  private static final Pattern FUTURE_NAME =
      Pattern.compile(".*(?:expir|matur|until|due|valid_to).*");
  private static final Pattern SEASON_NAME = Pattern.compile(".*(?:year|season|version|release).*");

  // From 1954 to 2064 in a spreadsheet's days, and from 1995 to 2065 in seconds.
  private static final Range<Double> SERIALS = Range.closed(20_000.0, 60_000.0);
  private static final Range<Double> SECONDS = Range.closed(8e8, 3e9);
  private static final Range<Double> MILLIS = Range.closed(8e11, 3e12);

  private final String name;
  private final DoubleSummaryStatistics numbers = new DoubleSummaryStatistics();
  private final Multiset<String> readers = LinkedHashMultiset.create();
  private List<String> formats = List.of();
  private final Set<String> starts = new HashSet<>();
  private final Set<String> ends = new HashSet<>();
  private int times;
  private boolean areCompactDates = true;
  private boolean hasFractions;

  TimeGuess(String name) {
    this.name = name;
  }

  /** Whether some format reads a value that has no usual spelling. */
  boolean add(String text) {
    // A version such as 1.2.10 is no date.
    if (text.matches("[0-9]+([. ])[0-9]+\\1[0-9]+")
        && !text.matches("[0-9]{2}\\.[0-9]{2}\\.[0-9]{2}")) {
      return false;
    }
    List<String> reading =
        formats.stream().filter(format -> TimeFormats.reads(format, text)).toList();
    if (reading.isEmpty()) {
      reading = TimeFormats.reading(text);
      formats = times == 0 ? reading : formats;
    }
    readers.addAll(reading);
    if (text.matches("[0-9]{2}\\D[0-9]{2}\\D[0-9]{2}\\b.*")) {
      starts.add(text.substring(0, 2));
      ends.add(text.substring(6, 8));
    }
    times += reading.isEmpty() ? 0 : 1;
    return !reading.isEmpty();
  }

  void addNumber(String text, double value) {
    numbers.accept(value);
    hasFractions |= value != Math.rint(value);
    areCompactDates =
        areCompactDates && text.matches("(?:19|20)[0-9]{6}") && TimeFormats.reads("yyyyMMdd", text);
  }

  /**
   * Whether one format alone fits. A season such as 2011-12 is no month, and names such as CST have
   * several meanings.
   */
  boolean isSure() {
    return hasOneForm()
        && typings().size() == 1
        && !SEASON_NAME.matcher(name).matches()
        && readers.elementSet().stream().noneMatch(format -> format.endsWith("z"));
  }

  /** Whether one format reads all values. */
  boolean hasOneForm() {
    return readers.entrySet().stream().anyMatch(format -> format.getCount() == times);
  }

  /** One for each of the formats that read the most values. */
  List<Typing> typings() {
    int most = readers.entrySet().stream().mapToInt(Multiset.Entry::getCount).max().orElse(0);
    List<String> best =
        readers.elementSet().stream().filter(format -> readers.count(format) == most).toList();
    // A year changes less often than a day, so here it may well come first.
    return Lists.transform(
        starts.size() < ends.size() ? best : TimeFormats.likeliest(best), this::typing);
  }

  /** For a column of plain numbers whose name and range both say that they are times. */
  Optional<Typing> ofNumbers() {
    boolean isDay = DAY_NAME.matcher(name).matches();
    if (numbers.getCount() == 0 || !(isDay || TIME_NAME.matcher(name).matches())) {
      return Optional.empty();
    }
    Range<Double> all = Range.closed(numbers.getMin(), numbers.getMax());
    if (isDay && areCompactDates) {
      return Optional.of(Typing.of("date"));
    }
    if (isDay && SERIALS.encloses(all)) {
      return Optional.of(
          Typing.of(hasFractions ? "timestamp" : "date").with("parse", "excel_serial"));
    }
    String parser = SECONDS.encloses(all) ? "epoch_seconds" : "epoch_millis";
    return Optional.of(Typing.of("timestamp").with("parse", parser))
        .filter(any -> SECONDS.encloses(all) || MILLIS.encloses(all));
  }

  private Typing typing(String format) {
    Typing typing = Typing.of(format.contains(":") ? "timestamp" : "date").with("format", format);
    int ahead =
        PAST_NAME.matcher(name).matches() ? 0 : FUTURE_NAME.matcher(name).matches() ? 50 : 10;
    return TimeFormats.hasShortYear(format)
        ? typing.with("first_year", LocalDate.now(ZoneOffset.UTC).getYear() + ahead - 99)
        : typing;
  }
}
