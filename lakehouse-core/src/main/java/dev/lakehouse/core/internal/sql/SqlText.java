package dev.lakehouse.core.internal.sql;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Tells code from quoted text and comments in SQL. Spark's lexer takes half a second to load, and
 * needs a whole statement.
 */
public final class SqlText {
  private static final Pattern CALL = Pattern.compile("(?<![\\w.])(\\w++)\\s*+\\(");

  /** What a position in SQL is part of. */
  public enum Place {
    CODE,
    STRING,
    /** Text in which a backslash escapes nothing, or the character after a backslash. */
    VERBATIM,
    QUOTED_NAME,
    COMMENT
  }

  private final String sql;
  private final StringBuilder code = new StringBuilder();
  private Place end = Place.CODE;
  private boolean isCutShort;

  /** Where the last character ends that is no white space, comment or semicolon. */
  private int statementEnd;

  public SqlText(String sql) {
    this.sql = sql;
    int at = 0;
    while (at < sql.length()) {
      boolean isTail =
          sql.charAt(at) == ';' || Character.isWhitespace(sql.charAt(at)) || startsAComment(at);
      at = skip(at);
      statementEnd = isTail ? statementEnd : at;
    }
  }

  /** What the next character would be part of. */
  public Place end() {
    return end;
  }

  /**
   * The text without the semicolons and comments at its end. A comment that is never closed stays,
   * since it may hide code.
   */
  public String statement() {
    return isCutShort ? sql : sql.substring(0, statementEnd);
  }

  /** The text in lower case, without its strings, comments and backticks. */
  public String code() {
    return code.toString().toLowerCase(Locale.ROOT);
  }

  /**
   * The word before each opening bracket, in lower case. Every call of a function is among them.
   */
  public List<String> calls() {
    return CALL.matcher(code()).results().map(call -> call.group(1)).toList();
  }

  /** Returns where the character, comment or quoted text at a position ends. */
  private int skip(int start) {
    char first = sql.charAt(start);
    if (first == '`') {
      int close = sql.indexOf('`', start + 1);
      code.append(sql, start + 1, close < 0 ? sql.length() : close);
      return close < 0 ? endsIn(Place.QUOTED_NAME) : close + 1;
    }
    boolean isString = first == '\'' || first == '"';
    boolean isComment = startsAComment(start);
    code.append(isString || isComment ? ' ' : first);
    if (isComment) {
      return first == '-' ? skipLine(start) : skipBlock(start);
    }
    return isString ? skipString(start) : start + 1;
  }

  private boolean startsAComment(int at) {
    return sql.startsWith("--", at) || sql.startsWith("/*", at);
  }

  private int skipString(int start) {
    boolean isRaw = sql.substring(Math.max(0, start - 2), start).matches("(?is)\\W?r");
    int at = start + 1;
    while (at < sql.length() && sql.charAt(at) != sql.charAt(start)) {
      at += !isRaw && sql.charAt(at) == '\\' ? 2 : 1;
    }
    return at < sql.length()
        ? at + 1
        : endsIn(isRaw || at > sql.length() ? Place.VERBATIM : Place.STRING);
  }

  private int skipLine(int start) {
    int at = start;
    while (at < sql.length() && sql.charAt(at) != '\n' && sql.charAt(at) != '\r') {
      at += sql.startsWith("\\\n", at) ? 2 : 1;
    }
    return at < sql.length() ? at : endsIn(Place.COMMENT);
  }

  /** Spark's comments nest. */
  private int skipBlock(int start) {
    int depth = 1;
    int at = start + 2;
    while (at < sql.length() && depth > 0) {
      boolean opens = sql.startsWith("/*", at) && !sql.startsWith("/*+", at);
      boolean closes = sql.startsWith("*/", at);
      depth += opens ? 1 : closes ? -1 : 0;
      at += opens || closes ? 2 : 1;
    }
    isCutShort = depth > 0;
    return depth == 0 ? at : endsIn(Place.COMMENT);
  }

  private int endsIn(Place place) {
    end = place;
    return sql.length();
  }
}
