package dev.lakehouse.core.internal.pipeline;

import com.google.common.base.Splitter;
import dev.lakehouse.core.internal.text.Names;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** The part of a record that a column reads. */
sealed interface Field {
  /** A header, or a path into a nested record. */
  record Named(String path) implements Field {}

  /** The cells below the headers that one entry of {@code unpivot.columns} matches. */
  record Cells(String headers) implements Field {
    /** A contract may spell a header in another letter case, and with other separators. */
    boolean include(String name) {
      String loose = Names.loose(name).replaceFirst("\\..*", "");
      return Stream.of(name, loose, loose.replaceFirst("_[0-9]$", ""))
          .flatMap(text -> Stream.of(text, text.replace('_', ' '), text.replace('_', '-')))
          .anyMatch(
              text -> Names.loose(text).equals(Names.loose(headers)) || matcher(text).matches());
    }

    /** False only if the letters that the other's headers start with rule these out. */
    boolean mayInclude(Cells other) {
      String start =
          other.headers.contains("|")
              ? ""
              : other.headers.replaceFirst("(?s)^\\^?((?:[\\p{L}\\d_ ](?![?*{]))*).*", "$1");
      Matcher matcher = matcher(start);
      return matcher.matches() || matcher.hitEnd();
    }

    private Matcher matcher(String text) {
      try {
        return Pattern.compile(headers, Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE)
            .matcher(text);
      } catch (PatternSyntaxException reportedByTheLoader) {
        return Pattern.compile(headers, Pattern.LITERAL).matcher(text);
      }
    }
  }

  /** The record's text, or a reason that may quote it. */
  record Whole() implements Field {}

  /** Empty for a column that is computed, or that {@code explode} or {@code unpivot} makes up. */
  static List<Field> of(ColumnRule column, Optional<Expansion> expansion) {
    return column.fields().flatMap(name -> of(name, expansion)).toList();
  }

  private static Stream<Field> of(String name, Optional<Expansion> expansion) {
    if (expansion.orElse(null) instanceof Expansion.Unpivot unpivot && unpivot.isValue(name)) {
      return unpivot.columns().stream().map(Cells::new);
    }
    if (expansion.filter(each -> each.supplies(name)).isPresent()) {
      return Stream.empty();
    }
    return Stream.of(
        name.equals(RecordColumns.RAW) || name.equals(RecordColumns.PROBLEM)
            ? new Whole()
            : new Named(name));
  }

  /** Whether the two can hold the same value. */
  default boolean overlaps(Field other) {
    if (this instanceof Cells cells && other instanceof Cells others) {
      return cells.mayInclude(others) && others.mayInclude(cells);
    }
    if (this instanceof Named named && other instanceof Named others) {
      return pathsOverlap(named.path(), others.path());
    }
    if (this instanceof Cells cells && other instanceof Named named) {
      return cells.include(named.path());
    }
    return this instanceof Whole || other instanceof Whole || other.overlaps(this);
  }

  /**
   * {@code user} holds {@code user.email}. With {@code explode}, {@code lines.sku} is {@code
   * lines.0.sku} too. In XML, {@code @id} may be {@code id}.
   */
  static boolean pathsOverlap(String one, String other) {
    List<String> left = Splitter.on('.').splitToList(Names.loose(one).replace("@", ""));
    List<String> right = Splitter.on('.').splitToList(Names.loose(other).replace("@", ""));
    int i = 0;
    int j = 0;
    while (i < left.size() && j < right.size()) {
      boolean isLeftIndex = i > 0 && left.get(i).matches("[0-9]+");
      boolean isRightIndex = j > 0 && right.get(j).matches("[0-9]+");
      if (isLeftIndex == isRightIndex && !left.get(i).equals(right.get(j))) {
        return false;
      }
      i += isRightIndex && !isLeftIndex ? 0 : 1;
      j += isLeftIndex && !isRightIndex ? 0 : 1;
    }
    return true;
  }
}
