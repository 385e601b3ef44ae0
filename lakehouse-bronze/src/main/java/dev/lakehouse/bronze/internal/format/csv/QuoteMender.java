package dev.lakehouse.bronze.internal.format.csv;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.bronze.internal.format.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Reads a line whose quotes break the file's rules, if all readings that give the right fields
 * agree.
 */
public final class QuoteMender {
  private final Syntax syntax;
  private final char quote;

  /**
   * How a quoted field may end. It always ends at a quote that a delimiter or the line's end
   * follows.
   */
  private enum Closing {
    /** At the first such quote. */
    FIRST,
    /** At the first that leaves the quotes inside in pairs. */
    PAIRED,
    /** At the first that no backslash escapes. */
    UNESCAPED,
    /** At the first; but a field such as {@code "Big" oat bar} was never meant to be enclosed. */
    UNLESS_WORDS_FOLLOW
  }

  public QuoteMender(Syntax syntax) {
    this.syntax = syntax;
    quote = syntax.quote().charAt(0);
  }

  /** The plainest reading, for a line whose right number of fields is not known yet. */
  public Optional<List<String>> guess(String line) {
    return split(line, Closing.FIRST);
  }

  Optional<List<String>> mend(String line, Predicate<List<String>> suits) {
    if (line.contains("\\" + quote)) {
      Optional<List<String>> escaped = split(line, Closing.UNESCAPED).filter(suits);
      if (escaped.isPresent()) {
        return escaped;
      }
    }
    Set<List<String>> readings =
        Stream.of(Closing.FIRST, Closing.PAIRED, Closing.UNLESS_WORDS_FOLLOW)
            .flatMap(closing -> split(line, closing).stream())
            .filter(suits)
            .collect(toImmutableSet());
    return readings.size() == 1 ? readings.stream().findFirst() : Optional.empty();
  }

  private Optional<List<String>> split(String line, Closing closing) {
    List<String> fields = new ArrayList<>();
    for (int from = 0; from <= line.length(); ) {
      int start = pastSpaces(line, from);
      int delimiter = line.indexOf(syntax.delimiter(), from);
      int end = delimiter < 0 ? line.length() : delimiter;
      String plain = line.substring(syntax.spaced() ? start : from, end);
      if (start == line.length()
          || line.charAt(start) != quote
          || (closing == Closing.UNLESS_WORDS_FOLLOW && startsWithQuotedWords(plain.strip()))) {
        fields.add(plain);
      } else {
        int close = closingQuote(line, start + 1, closing);
        if (close < 0) {
          return Optional.empty();
        }
        fields.add(unescape(line.substring(start + 1, close), closing));
        end = pastSpaces(line, close + 1);
      }
      from = end + 1;
    }
    return Optional.of(fields);
  }

  private boolean startsWithQuotedWords(String field) {
    int second = field.indexOf(quote, 1);
    return second > 1
        && second == field.lastIndexOf(quote)
        && field.startsWith(" ", second + 1)
        && field.charAt(second - 1) != '\\';
  }

  private int closingQuote(String line, int from, Closing closing) {
    int inner = 0;
    for (int i = from; i < line.length(); i++) {
      if (closing == Closing.UNESCAPED && line.charAt(i) == '\\') {
        i++;
      } else if (line.charAt(i) == quote) {
        int after = pastSpaces(line, i + 1);
        if ((after == line.length() || line.charAt(after) == syntax.delimiter())
            && (closing != Closing.PAIRED || inner % 2 == 0)) {
          return i;
        }
        inner++;
      }
    }
    return -1;
  }

  private String unescape(String text, Closing closing) {
    return closing == Closing.UNESCAPED
        ? text.replace("\\" + quote, syntax.quote()).replace("\\\\", "\\")
        : text.replace(syntax.quote().repeat(2), syntax.quote());
  }

  private int pastSpaces(String line, int from) {
    int i = from;
    while (i < line.length() && line.charAt(i) == ' ' && syntax.delimiter() != ' ') {
      i++;
    }
    return i;
  }
}
