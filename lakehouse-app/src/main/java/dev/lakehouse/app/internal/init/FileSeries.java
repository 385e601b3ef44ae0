package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.PathDates;
import java.nio.file.Path;
import java.text.DateFormatSymbols;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Files whose paths differ only in dates and numbers. */
final class FileSeries {
  private static final Pattern FOLDER_VALUE = Pattern.compile("=[^/]*/");
  private static final Pattern EXTENSIONS =
      Pattern.compile(
          "(\\.(csv|tsv|psv|txt|dat|log|json|jsonl|ndjson|xlsx|parquet|orc|avro|zip|gz|zst|zstd|bz2|snappy))+(?=/|$)");

  /** Also a UUID, a hash, and the single letters in q1, v2 and 2024-01-01T10Z. */
  private static final Pattern NUMBER =
      Pattern.compile(
          "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"
              + "|(?<!\\p{L})(\\p{XDigit}{7,}(?!\\p{L})|\\p{L}(?=\\d))"
              + "|\\d+((st|nd|rd|th|am|pm|\\p{L})(?!\\p{L}))?");

  private static final String DIGITS = "(?<![0-9])[0-9]+(?:[-_.T][0-9]+)*(?![0-9a-z])";
  private static final String ANY_NUMBER = "[0-9]*";

  private static final ImmutableSet<String> CALENDAR =
      Stream.of("en-US", "en-GB", "de", "fr", "es", "it", "nl", "pt")
          .map(language -> DateFormatSymbols.getInstance(Locale.forLanguageTag(language)))
          .flatMap(
              names ->
                  Stream.of(
                      names.getMonths(),
                      names.getShortMonths(),
                      names.getWeekdays(),
                      names.getShortWeekdays()))
          .flatMap(Arrays::stream)
          .map(name -> name.toLowerCase(Locale.ROOT).replace(".", ""))
          .collect(toImmutableSet());

  private FileSeries() {}

  /** Returns the words that the paths of one series share. */
  static List<String> wordsOf(String path) {
    String text = FOLDER_VALUE.matcher(Names.loose(path).replace('_', '-')).replaceAll("/");
    text = NUMBER.matcher(EXTENSIONS.matcher(text).replaceAll("")).replaceAll(" ");
    return Splitter.onPattern("\\P{L}+")
        .omitEmptyStrings()
        .splitToStream(text)
        .filter(word -> !CALENDAR.contains(word))
        .toList();
  }

  /** Returns a glob that also takes later files, unless it matches others of {@code all} there. */
  static Optional<Path> globOf(Set<Path> files, Path folder, Set<Path> all) {
    List<String> names = files.stream().map(file -> folder.relativize(file).toString()).toList();
    String glob = names.get(0).replaceAll(DIGITS, ANY_NUMBER);
    if (files.size() < 2
        || !names.stream().allMatch(name -> PathDates.in(name).isPresent())
        || CharMatcher.anyOf("*?[]{}\\").matchesAnyOf(folder + names.get(0))) {
      return Optional.empty();
    }
    String pattern = Pattern.quote(glob).replace(ANY_NUMBER, "\\E[0-9][^/]*\\Q");
    Set<Path> matched =
        Sets.filter(all, file -> folder.relativize(file).toString().matches(pattern));
    return matched.equals(files) ? Optional.of(folder.resolve(glob)) : Optional.empty();
  }
}
