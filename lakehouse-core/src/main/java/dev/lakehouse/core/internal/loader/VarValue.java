package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.sql.SqlText;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * The value of one of a pipeline's {@code vars}. In SQL it becomes a literal or a part of one,
 * whatever characters it has.
 */
record VarValue(String name, String text, Kind kind) {
  /** A leading zero makes a code, which is text. */
  private static final Pattern DECLARED_NUMBER = Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?");

  private static final Pattern NUMBER =
      Pattern.compile("-?([0-9]+(\\.[0-9]+)?|\\.[0-9]+)([eE][+-]?[0-9]+)?");
  private static final Pattern FLAG = Pattern.compile("(?i)true|false");
  private static final Pattern JOINS_A_TOKEN = Pattern.compile("[\\p{L}\\p{N}_.'\"`]");
  private static final Pattern ESCAPED = Pattern.compile("['\"\\\\\\r\\n]");

  /** After BY or a comma, but for the scale of a type. */
  private static final Pattern STARTS_AN_ITEM =
      Pattern.compile("(\\bby|(?<!(decimal|numeric|dec) ?\\( ?[0-9]{1,2} ?),)[\\s(]*+$");

  /** Databases differ in how they quote all other characters. */
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N} _.,:+@%-]*");

  /**
   * What SQL takes the value for. The declaration decides, so that {@code --var} cannot change it.
   */
  enum Kind {
    NUMBER,
    FLAG,
    TEXT;

    static Kind of(String text) {
      return DECLARED_NUMBER.matcher(text).matches()
          ? NUMBER
          : VarValue.FLAG.matcher(text).matches() ? FLAG : TEXT;
    }
  }

  /**
   * Returns what to write between two parts of Spark's or a database's SQL outside a comment, or
   * empty after reporting why nothing can be.
   */
  Optional<String> between(String before, String after, boolean isSparks, Consumer<String> report) {
    SqlText.Place place = new SqlText(before).end();

    Optional<String> obstacle =
        !isSparks && !PLAIN.matcher(text).matches()
            ? Optional.of(
                "has a character that databases quote in different ways. Use letters, digits, spaces and _.,:+@%-.")
            : obstacleIn(place, before, after);
    if (obstacle.isPresent()) {
      report.accept("var " + quote(name) + " " + obstacle.get());
      return Optional.empty();
    }
    String escaped =
        ESCAPED
            .matcher(text)
            .replaceAll(
                each -> String.format(Locale.ROOT, "\\\\u%04x", (int) each.group().charAt(0)));
    if (place != SqlText.Place.CODE) {
      return Optional.of(escaped);
    }
    if (kind == Kind.NUMBER
        && text.matches("-?[0-9]+")
        && STARTS_AN_ITEM.matcher(new SqlText(before).code()).find()) {
      // In ORDER BY and GROUP BY, a bare number would name a column.
      return Optional.of("(" + text + " + 0)");
    }
    // Without the space, a minus before a negative number would start a comment.
    return Optional.of(kind == Kind.TEXT ? "'" + escaped + "'" : text.replaceFirst("^-", " -"));
  }

  private Optional<String> obstacleIn(SqlText.Place place, String before, String after) {
    String neighbours =
        before.substring(Math.max(0, before.length() - 1))
            + after.substring(0, Math.min(1, after.length()));
    if (place == SqlText.Place.QUOTED_NAME
        || (place == SqlText.Place.CODE && JOINS_A_TOKEN.matcher(neighbours).find())) {
      return Optional.of(
          "is a value, and cannot be part of a name. To choose among tables or columns, use CASE or \"enabled\".");
    }
    if (place == SqlText.Place.VERBATIM && ESCAPED.matcher(text).find()) {
      return Optional.of(
          "has a quote, a backslash or a line end, which cannot be escaped here. Use it in a plain string, as in '${var:"
              + name
              + "}'.");
    }
    if (place == SqlText.Place.CODE
        && kind != Kind.TEXT
        && !(kind == Kind.NUMBER ? NUMBER : FLAG).matcher(text).matches()) {
      return Optional.of(
          "is declared as "
              + (kind == Kind.NUMBER ? "a number" : "true or false")
              + ", and is given another value. If it is text, put quotes around its default.");
    }
    return Optional.empty();
  }
}
