package dev.lakehouse.silver.internal.values;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;

/** Finds the values of {@code format} that read a date which has none of the usual spellings. */
public final class TimeFormats {
  /**
   * A dash stands for the text's own separator. Of those that read a text, the first is the
   * likeliest.
   */
  private static final List<String> DATES =
      List.of(
          "d-M-yy",
          "M-d-yy",
          "yy-MM-dd",
          "d-MMM-yy",
          "MMM d, yy",
          "yyyy-MM",
          "M-yyyy",
          "MMM-yyyy",
          "MMMM-yyyy",
          "yyyy-MMM",
          "yyyy'M'MM",
          "MMM-yy");

  private static final List<String> TIMES =
      List.of(
          "", " H:mm", " H:mm:ss", " H:mm:ss.SSS", " h:mm a", " h:mm:ss a", ", H:mm", ", h:mm a");
  private static final List<String> WHOLE =
      List.of("yyyy-MM-dd HH:mm:ss z", "EEE MMM dd HH:mm:ss Z yyyy", "EEE MMM ppd HH:mm:ss yyyy");
  private static final Pattern SHAPE =
      Pattern.compile("[0-9A-Za-z]{1,9}?([-/. M])[0-9A-Za-z].{1,30}");
  private static final Map<String, Times> READERS = new ConcurrentHashMap<>();

  private TimeFormats() {}

  public static List<String> reading(String text) {
    Matcher shape = SHAPE.matcher(text);
    if (CharMatcher.inRange('0', '9').countIn(text) < 2 || !shape.matches()) {
      return List.of();
    }
    String separator = shape.group(1).replace("M", "-");
    List<String> times = text.contains(":") ? TIMES.subList(1, TIMES.size()) : TIMES.subList(0, 1);
    return Stream.concat(
            DATES.stream()
                // Dots put the day first, and a number such as 2024.10 is no month.
                .filter(
                    date ->
                        !separator.equals(".") || date.startsWith("d") || date.startsWith("yy-"))
                .flatMap(date -> times.stream().map(time -> date.replace("-", separator) + time)),
            WHOLE.stream())
        .filter(format -> reads(format, text))
        .toList();
  }

  public static boolean reads(String format, String text) {
    return READERS
        .computeIfAbsent(format, TimeFormats::readerOf)
        .tryRead(text, Notation.UNSEEN)
        .isPresent();
  }

  private static Times readerOf(String format) {
    Integer firstYear = hasShortYear(format) ? Times.USUAL_FIRST_YEAR : null;
    return new Times(DataTypes.TimestampType, format, null, firstYear, /* isExact= */ false);
  }

  /** Returns the formats that a user must choose among. A short year seldom comes first. */
  public static List<String> likeliest(List<String> formats) {
    List<String> usual = formats.stream().filter(format -> !format.matches("yy[^y].*")).toList();
    return usual.isEmpty()
        ? formats
        : usual.stream().filter(format -> !format.startsWith("MMMM") || usual.size() == 1).toList();
  }

  public static boolean hasShortYear(String format) {
    return Times.shortYearIn(format) >= 0;
  }

  /** The end of a sentence about {@code format}, or nothing. */
  static String hint(String text) {
    List<String> formats = likeliest(reading(text));
    return formats.isEmpty()
        ? ""
        : formats.stream().map(Words::quote).collect(joining(" or ", ", as in ", ""));
  }
}
