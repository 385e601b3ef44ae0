package dev.lakehouse.bronze.internal.unpack;

import dev.lakehouse.core.text.Words;
import java.io.Serializable;
import java.util.List;
import java.util.regex.Pattern;

/**
 * How lines are cut into fields where one delimiter byte does not do it. They are rewritten with
 * {@link #DELIMITER} between the fields, and then read as any other delimited text. This is the
 * stored form.
 *
 * @param separator for {@code SEPARATOR} and {@code DIRECTIVES}
 * @param widths for the other two, in characters
 * @param lastComment above aligned columns, the last line that starts with #, which may be their
 *     header; or 0
 */
public record LineCuts(Kind kind, String separator, List<Integer> widths, long lastComment)
    implements Serializable {
  public static final char DELIMITER = '\u001f';

  /** What shows where a field ends. */
  public enum Kind {
    SEPARATOR,
    /** A separator, in a log whose lines with a # are no records, and name the fields. */
    DIRECTIVES,
    /** Widths that the user gave. Text past the last is one field too many. */
    WIDTHS,
    /**
     * Widths that were guessed. The last is open, and a line with a word across a cut stays whole.
     */
    ALIGNED,
    /**
     * A spreadsheet has saved each line as one quoted cell. Such lines keep their own delimiter, as
     * do the next.
     */
    QUOTED_LINES,
    /** A web server's log, whose time has a space and stands in brackets. */
    ACCESS_LOG
  }

  /** Up to the end of the time in a line of such a log. */
  public static final Pattern LOG_TIME =
      Pattern.compile("((?:\\S++ ){3,4})\\[([0-9]{2}/[A-Za-z]{3}/[0-9:]{13} [+-][0-9]{4})]");

  /** The start of the line of a log that names its fields. */
  public static final Pattern FIELDS =
      Pattern.compile("#fields:?[ \\t]+", Pattern.CASE_INSENSITIVE);

  public static LineCuts at(Kind kind, String separator) {
    return new LineCuts(kind, separator, List.of(), 0);
  }

  public static LineCuts at(Kind kind, List<Integer> widths, long lastComment) {
    return new LineCuts(kind, "", List.copyOf(widths), lastComment);
  }

  /** Rewritten text as the file has it, or nearly so. */
  public String restore(String text) {
    return text.replace(String.valueOf(DELIMITER), separator.isEmpty() ? " " : separator);
  }

  /** For {@code peek}. */
  public String describe() {
    return switch (kind) {
      case SEPARATOR, DIRECTIVES -> "delimiter " + Words.quote(separator);
      case WIDTHS, ALIGNED -> "widths " + widths;
      case QUOTED_LINES -> "lines in quotes";
      case ACCESS_LOG -> "a web server's log";
    };
  }
}
