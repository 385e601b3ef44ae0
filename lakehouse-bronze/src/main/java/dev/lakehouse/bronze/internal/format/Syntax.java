package dev.lakehouse.bronze.internal.format;

import static dev.lakehouse.core.text.Words.quote;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.Serializable;
import java.nio.ByteBuffer;

/**
 * How delimited text is split into records and fields. This is the stored form.
 *
 * @param delimiter {@link #NO_DELIMITER} in a file of one column
 * @param quote one character, or empty where quotes are ordinary text
 * @param backslash whether a backslash escapes a quote, a delimiter or itself
 * @param spaced whether the spaces after a delimiter belong to it
 * @param decodes whether a backslash escapes any character, as PostgreSQL and MySQL write their
 *     dumps
 */
@RecordBuilder
public record Syntax(
    char delimiter,
    String quote,
    boolean backslash,
    boolean spaced,
    char lineEnd,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean decodes)
    implements Serializable, SyntaxBuilder.With {
  /** Letters after a backslash, and what each stands for. */
  public static final String ESCAPE_LETTERS = "ntrbfv0Z";

  private static final String ESCAPED = "\n\t\r\b\f\u000b\0\u001a";

  public static final char NO_DELIMITER = '\0';
  public static final Syntax CSV = new Syntax(',', "\"", false, false, '\n', false);

  /** Returns the syntax with what the user has given, and that of CSV for the rest. */
  public static Syntax of(char delimiter, ReadOptions.Syntax given) {
    return new Syntax(
        delimiter,
        given.quote().orElse(CSV.quote),
        given.backslash().orElse(false),
        given.spaced().orElse(false),
        CSV.lineEnd,
        given.decodesEscapes());
  }

  /** Whether the byte at {@code index} is a backslash that escapes the one after it. */
  public boolean escapesAt(byte[] bytes, int index, int limit) {
    return backslash
        && bytes[index] == '\\'
        && index + 1 < limit
        && (decodes
            || bytes[index + 1] == '\\'
            || bytes[index + 1] == delimiter
            || quote.indexOf(bytes[index + 1]) >= 0);
  }

  /** A field's content. {@code mayBeQuoted} says that a quote at its start encloses it. */
  public ByteBuffer content(byte[] bytes, int start, int end, boolean mayBeQuoted) {
    int from = start;
    int to = end;
    while (spaced && from < to && bytes[from] == ' ') {
      from++;
    }
    boolean quoted = mayBeQuoted && from < to && bytes[from] == quote.charAt(0);
    if (!quoted && !backslash) {
      return ByteBuffer.wrap(bytes, from, to - from);
    }
    if (decodes && to - from == 2 && bytes[from] == '\\' && bytes[from + 1] == 'N') {
      return ByteBuffer.allocate(0);
    }
    if (quoted) {
      from++;
      do {
        to--;
      } while (bytes[to] != quote.charAt(0));
    }
    ByteBuffer text = ByteBuffer.allocate(to - from);
    for (int i = from; i < to; i++) {
      boolean isEscape = escapesAt(bytes, i, to);
      i += isEscape || (quoted && bytes[i] == quote.charAt(0)) ? 1 : 0;
      int letter = isEscape && decodes ? ESCAPE_LETTERS.indexOf(bytes[i]) : -1;
      text.put(letter < 0 ? bytes[i] : (byte) ESCAPED.charAt(letter));
    }
    return text.flip();
  }
}
