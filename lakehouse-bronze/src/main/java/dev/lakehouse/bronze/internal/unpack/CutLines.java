package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import org.jspecify.annotations.Nullable;

/**
 * Text with its {@link LineCuts} made. Each line stays one line, and its bytes are never decoded.
 */
public final class CutLines extends ChunkStream {
  private static final String DELIMITER = String.valueOf(LineCuts.DELIMITER);
  private static final String BYTE_ORDER_MARK = "\u00ef\u00bb\u00bf";
  private static final CharMatcher PADDING = CharMatcher.anyOf(" \r");

  private final InputStream in;
  private final LineCuts cuts;
  private final String separator;
  private final boolean isUtf8;
  private final int longest;
  private final byte[] bytes = new byte[CHUNK];

  /** One character for each byte. */
  private final StringBuilder line = new StringBuilder();

  private @Nullable String fields;
  private long number;

  public CutLines(InputStream in, LineCuts cuts, Charset charset, int longest) {
    this.in = in;
    this.cuts = cuts;
    this.longest = longest;
    separator = new String(cuts.separator().getBytes(charset), ISO_8859_1);
    isUtf8 = charset.equals(UTF_8);
  }

  @Override
  protected @Nullable ByteBuffer nextChunk() throws IOException {
    int count = in.readNBytes(bytes, 0, bytes.length);
    if (count == 0 && line.isEmpty()) {
      return null;
    }
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < count; i++) {
      if (bytes[i] == '\n') {
        text.append(takeLine()).append('\n');
      } else if (line.length() <= longest) {
        line.append((char) (bytes[i] & 0xff));
      }
    }
    return ByteBuffer.wrap((count == 0 ? takeLine() : text.toString()).getBytes(ISO_8859_1));
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private String takeLine() throws UnreadableFile {
    String text =
        line.substring(
            ++number == 1 && line.indexOf(BYTE_ORDER_MARK) == 0 ? BYTE_ORDER_MARK.length() : 0);
    // The scanner refuses a line of this length, so its end is not needed.
    String whole = line.length() > longest ? line.toString() : null;
    line.setLength(0);
    return whole != null
        ? whole
        : switch (cuts.kind()) {
          case SEPARATOR -> text.replace(separator, DELIMITER);
          case DIRECTIVES ->
              text.startsWith("#") ? directive(text) : text.replace(separator, DELIMITER);
          case WIDTHS -> byWidths(text);
          case ALIGNED ->
              number < cuts.lastComment()
                  ? text
                  : byWidths(number == cuts.lastComment() ? text.replaceFirst("#", " ") : text);
          case QUOTED_LINES -> unquoted(text);
          case ACCESS_LOG -> {
            Matcher time = LineCuts.LOG_TIME.matcher(text);
            yield time.lookingAt()
                ? time.group(1) + '"' + time.group(2) + '"' + text.substring(time.end())
                : text;
          }
        };
  }

  private static String unquoted(String line) {
    String text = PADDING.trimFrom(line);
    String inner =
        text.length() > 1 && text.startsWith("\"") && text.endsWith("\"")
            ? text.substring(1, text.length() - 1)
            : "\"";
    return inner.replace("\"\"", "").contains("\"") ? line : inner.replace("\"\"", "\"");
  }

  /** The first list of fields is the header, and any other directive a blank line. */
  private String directive(String text) throws UnreadableFile {
    Matcher start = LineCuts.FIELDS.matcher(text);
    if (!start.lookingAt()) {
      return "";
    }
    String names =
        text.substring(start.end())
            .strip()
            .replaceAll(separator.equals(",") ? "," : "[ \\t]+", DELIMITER);
    if (fields == null) {
      fields = names;
      return names;
    }
    if (!names.equals(fields)) {
      throw new UnreadableFile(
          "line "
              + Words.number(number)
              + " names other fields than the first #Fields line, so the records below it would land in the wrong columns. Split the file there.");
    }
    return "";
  }

  private String byWidths(String text) {
    boolean isGuess = cuts.kind() == LineCuts.Kind.ALIGNED;
    List<String> cells = new ArrayList<>();
    int from = 0;
    for (int width : cuts.widths()) {
      int to =
          isGuess && cells.size() == cuts.widths().size() - 1
              ? text.length()
              : advance(text, from, width);
      if (isGuess
          && to < text.length()
          && !PADDING.matches(text.charAt(to))
          && text.charAt(to - 1) != ' ') {
        return text;
      }
      cells.add(PADDING.trimFrom(text.substring(from, to)));
      from = to;
    }
    if (!PADDING.matchesAllOf(text.substring(from))) {
      cells.add(text.substring(from));
    }
    return PADDING.matchesAllOf(text) ? "" : String.join(DELIMITER, cells);
  }

  private int advance(String text, int from, int characters) {
    int to = from;
    for (int i = 0; i < characters && to < text.length(); i++) {
      do {
        to++;
      } while (isUtf8 && to < text.length() && (text.charAt(to) & 0xc0) == 0x80);
    }
    return to;
  }
}
