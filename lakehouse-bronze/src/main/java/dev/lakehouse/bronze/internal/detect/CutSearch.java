package dev.lakehouse.bronze.internal.detect;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.bronze.internal.unpack.LineCuts.Kind;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** Finds the {@link LineCuts} of text that no single delimiter byte splits well. */
final class CutSearch {
  /** A longer one comes before those that it holds. */
  private static final List<String> SEPARATORS =
      List.of(
          "<SEP>", "|~|", "~|~", "^|^", "|^|", "|*|", "|||", "~~~", "::", "||", "~~", "^^", "@@",
          "##", "~|", "§", "¦", "þ");

  /** Names with delimiters between them, and not a sentence or a number. */
  private static final Pattern QUOTED_HEADER = Pattern.compile("\"+\\p{L}[^,;\t|]*[,;\t|]\\S.*\"");

  private static final double NEARLY_ALL = 0.85;
  private static final int MOST_LINES = 500;

  private CutSearch() {}

  /** {@code best} is the best use of one delimiter. */
  static Optional<LineCuts> find(Sample sample, SyntaxTrial best, Pass pass) {
    ReadOptions.Syntax given = pass.options.syntax();
    if (given.splitsFields() || sample.declaredDelimiter().isPresent()) {
      return given.widths().isEmpty()
          ? given.separator().map(text -> LineCuts.at(Kind.SEPARATOR, text))
          : Optional.of(LineCuts.at(Kind.WIDTHS, given.widths(), 0));
    }
    List<String> all = sample.lines();
    List<String> lines = all.stream().filter(line -> !line.isBlank()).limit(MOST_LINES).toList();
    if (lines.stream()
        .takeWhile(line -> line.startsWith("#"))
        .anyMatch(line -> LineCuts.FIELDS.matcher(line).lookingAt())) {
      boolean hasTabs =
          lines.stream().anyMatch(line -> !line.startsWith("#") && line.contains("\t"));
      boolean hasCommas =
          lines.stream()
              .anyMatch(line -> LineCuts.FIELDS.matcher(line).lookingAt() && line.contains(","));
      return Optional.of(LineCuts.at(Kind.DIRECTIVES, hasCommas ? "," : hasTabs ? "\t" : " "));
    }
    if (mostOf(lines, line -> LineCuts.LOG_TIME.matcher(line).lookingAt())) {
      return Optional.of(LineCuts.at(Kind.ACCESS_LOG, ""));
    }
    if (best.width() < 2
        && lines.size() > 1
        && QUOTED_HEADER.matcher(lines.get(0)).matches()
        && mostOf(lines, line -> line.matches("\".*[,;\t|].*\""))) {
      pass.note(
          "each of its lines is in quotes as a whole, and is read without them. \"delimiter\" settles it.");
      return Optional.of(LineCuts.at(Kind.QUOTED_LINES, ""));
    }
    Optional<String> separator =
        SEPARATORS.stream().filter(text -> separates(text, lines, best)).findFirst();
    if (separator.isPresent()) {
      pass.note(
          "its fields are taken to be separated by "
              + Words.quote(separator.get())
              + ". \"delimiter\" settles it.");
      return Optional.of(LineCuts.at(Kind.SEPARATOR, separator.get()));
    }
    if (best.syntax().delimiter() == '|'
        && lines.size() > 2
        && lines.get(1).matches("-+\\+[-+]+")
        && lines.stream().skip(2).anyMatch(line -> line.contains("+|") || line.endsWith("+"))) {
      pass.note(
          "psql may have spread a value over several lines, which are read as records of their own. Export with psql --csv.");
    }
    int comments =
        (int) all.stream().takeWhile(line -> line.equals("#") || line.startsWith("# ")).count();
    List<String> table = new ArrayList<>(all.subList(Math.max(0, comments - 1), all.size()));
    if (comments > 0) {
      table.set(0, table.get(0).replaceFirst("#", " "));
    }
    List<Integer> widths = widthsIn(table, best, comments > 0);
    if (!widths.isEmpty()) {
      pass.note(
          "its columns are taken to be aligned by spaces, with the widths "
              + widths
              + ". \"widths\" settles it.");
      long lastComment = comments == 0 ? 0 : sample.start().line() + comments - 1;
      return Optional.of(LineCuts.at(Kind.ALIGNED, widths, lastComment));
    }
    if (best.width() < 2 && haveStructure(lines)) {
      pass.note(
          "it is read as one column of text, though its lines seem to have parts. Say where they end with \"delimiter\" or \"widths\", or set delimiter: none.");
    }
    return Optional.empty();
  }

  /** Returns the widths of aligned columns, or none if the best delimiter does as well. */
  private static List<Integer> widthsIn(List<String> all, SyntaxTrial best, boolean hasComments) {
    if (best.syntax().delimiter() != ' ') {
      return best.width() > 1 && best.share() >= (best.start() == 0 ? 0.5 : NEARLY_ALL)
          ? List.of()
          : Alignment.widthsIn(all);
    }
    List<Integer> widths = Alignment.widthsIn(all);
    boolean spacesDo =
        best.share() == 1
            && !Alignment.hasARule(all)
            && !hasComments
            && (widths.size() < best.width()
                || !Alignment.contradictSpaces(widths.subList(0, best.width()), all));
    return spacesDo ? List.of() : widths;
  }

  private static boolean separates(String separator, List<String> lines, SyntaxTrial best) {
    int times = lines.isEmpty() ? 0 : StringUtils.countMatches(lines.get(0), separator);
    // One alone is also part of addresses and of names in programs, which no header has.
    if (times == 0
        || (times == 1 && !lines.get(0).replace(separator, "").matches("[\\p{L}_ \"]+"))
        || !mostOf(lines, line -> StringUtils.countMatches(line, separator) == times)) {
      return false;
    }
    char delimiter = best.syntax().delimiter();
    if (separator.indexOf(delimiter) < 0) {
      return times >= best.width() || best.share() < NEARLY_ALL;
    }
    // Two pipes may also stand around a column that is always empty.
    Set<Integer> others =
        lines.stream()
            .map(line -> CharMatcher.is(delimiter).countIn(line.replace(separator, "")))
            .collect(toImmutableSet());
    return delimiter == ':' || lines.size() == 1 || others.size() > 1 || others.contains(0);
  }

  private static boolean mostOf(List<String> lines, Predicate<String> test) {
    return lines.stream().filter(test).count()
        >= Math.max(Math.min(2, Math.max(1, lines.size())), Math.floor(NEARLY_ALL * lines.size()));
  }

  /** Whether most lines are more than a name, a sentence or one value. */
  static boolean haveStructure(List<String> lines) {
    long structured = lines.stream().filter(CutSearch::hasStructure).count();
    return (structured > 0 && 2 * structured >= lines.size())
        || (lines.size() > 1
            && lines.stream()
                .allMatch(
                    line ->
                        CharMatcher.anyOf(",;").matchesAnyOf(line)
                            && !line.contains(", ")
                            && CellKind.of(line) != CellKind.NUMBER));
  }

  /** Whether a line with parts has digits too, which the name of one column seldom has. */
  static boolean isARecord(String line) {
    return hasStructure(line)
        && CharMatcher.inRange('0', '9').countIn(line) > 1
        && !line.matches("[\\p{L} ]+[-(0-9) ]+");
  }

  private static boolean hasStructure(String line) {
    String text = line.strip();
    CellKind kind = CellKind.of(text);
    if (kind == CellKind.NUMBER
        || kind == CellKind.LINK
        || (kind == CellKind.TIME
            && text.matches("(?:[-+/.:, 0-9]*+\\p{L}{1,9}+){0,3}[-+/.:, 0-9]*+"))
        || text.matches("[-\\p{XDigit}]{32,36}|\\p{XDigit}{40}|\\p{XDigit}{64}")) {
      return false;
    }
    CharMatcher digits = CharMatcher.inRange('0', '9');
    return CharMatcher.anyOf(":;|=~^<>{}[]\t\u001c\u001d\u001e").countIn(text) > 1
        || text.matches("[\\w.-]{1,30} ?[:=].+|.*\\S {2,}\\S.*")
        || Splitter.on(' ').splitToStream(text).filter(digits::matchesAnyOf).count() > 1
        || digits.countIn(text) > 20
        || Stream.of("#", "@", "*", "!", "+")
            .anyMatch(sign -> StringUtils.countMatches(text, sign) > 1);
  }
}
