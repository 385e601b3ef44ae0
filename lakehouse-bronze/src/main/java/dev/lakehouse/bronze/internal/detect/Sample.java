package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.primitives.Bytes;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.workbook.SheetText;
import dev.lakehouse.bronze.internal.unpack.LoneReturns;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.input.CloseShieldInputStream;

/** The first bytes of a text, from which its syntax and its header are found. */
final class Sample {
  private static final int SIZE = 256 << 10;
  private static final int ENOUGH_LINES = 40;
  private static final int ENOUGH_BYTES = 2 << 20;
  private static final int EXAMINED = 4096;

  /** The mark of UTF-8, as {@link #latin1} shows it. */
  private static final String BYTE_ORDER_MARK = "\u00ef\u00bb\u00bf";

  private static final Pattern SEPARATOR_LINE =
      Pattern.compile(
          "\"?sep=([\\x01-\\x7f&&[^\"\\r\\n]])\"?[,;\\t]*[\\r\\n]", Pattern.CASE_INSENSITIVE);
  private static final Pattern LONE_RETURN = Pattern.compile("\\r(?![\\r\\n])");
  private static final Pattern MARKUP =
      Pattern.compile("\\s*+<(?:\\?xml|!doctype|html|table)\\b", Pattern.CASE_INSENSITIVE);

  private static final Pattern SQL_DUMP =
      Pattern.compile(
          "[-\\s]*+(?:(?:PostgreSQL database|MySQL|MariaDB) dump|COPY \\S+ \\(.*\\) FROM stdin;)");

  private final Pass pass;
  private final InputStream rest;
  final Charset charset;
  private final char lineEnd;
  final ReadOptions options;
  private byte[] original;

  /** The original bytes, or those with line feeds for lone carriage returns. */
  byte[] bytes;

  boolean isComplete;
  private boolean returnsEndLines;

  Sample(InputStream in, Pass pass) throws IOException {
    this.pass = pass;
    charset = pass.container.scannedAs();
    lineEnd = pass.isOfSheet() ? SheetText.LINE_END : '\n';
    options = pass.options;
    rest = in;
    original = in.readNBytes(SIZE);
    bytes = original;
    isComplete = original.length < SIZE;
  }

  /** Reads on until there are lines enough to compare, however wide they are. */
  void grow() throws IOException {
    int skipped = options.lines().skipped().orElse(0);
    while (!isComplete) {
      long lines = -skipped;
      for (int i = 1; i < original.length && lines < ENOUGH_LINES; i++) {
        lines += isLineEnd(original[i]) && !isLineEnd(original[i - 1]) ? 1 : 0;
      }
      if (lines >= ENOUGH_LINES
          || original.length > (lines >= 2 ? ENOUGH_BYTES : options.limits().recordSize())) {
        break;
      }
      byte[] more = rest.readNBytes(original.length);
      isComplete = more.length < original.length;
      original = Bytes.concat(original, more);
    }
    bytes = original;
  }

  /** The text from an offset on, sample and rest. */
  InputStream from(long offset) throws IOException {
    InputStream text =
        new SequenceInputStream(
            new ByteArrayInputStream(original), CloseShieldInputStream.wrap(rest));
    text.skipNBytes(offset);
    return returnsEndLines ? new LoneReturns(text) : text;
  }

  /**
   * Chooses how the sample, and the file's readers after it, see a carriage return that stands
   * alone.
   */
  void endLinesAtReturns(boolean endLines) throws IOException {
    returnsEndLines = endLines;
    pass.container = pass.container.withReturnsEndLines(endLines);
    bytes =
        endLines ? new LoneReturns(new ByteArrayInputStream(original)).readAllBytes() : original;
  }

  boolean hasLoneReturns() {
    Matcher lone = LONE_RETURN.matcher(new String(original, ISO_8859_1));
    return lone.find() && (isComplete || lone.end() < original.length);
  }

  /** Whether a line feed stands outside double quotes, other than as the last byte. */
  boolean hasLineFeeds() {
    boolean quoted = false;
    for (int i = 0; i < original.length - 1; i++) {
      quoted ^= original[i] == '"';
      if (!quoted && original[i] == '\n') {
        return true;
      }
    }
    return false;
  }

  /**
   * Below the byte-order mark, and below the skipped lines or a spreadsheet's {@code sep=} line.
   */
  SplitOffset start() {
    int skipped =
        Math.max(options.lines().skipped().orElse(0), declaredDelimiter().isPresent() ? 1 : 0);
    int offset = textStart();
    int line = 1;
    for (; line <= skipped && offset < bytes.length; offset++) {
      line += bytes[offset] == lineEnd ? 1 : 0;
    }
    return new SplitOffset(offset, line);
  }

  Optional<Character> declaredDelimiter() {
    Matcher line = SEPARATOR_LINE.matcher(latin1(textStart(), EXAMINED));
    return line.lookingAt() ? Optional.of(line.group(1).charAt(0)) : Optional.empty();
  }

  /** The text from {@link #start} on, or much of it. Only its ASCII characters are right. */
  String text() {
    return latin1((int) start().offset(), SIZE);
  }

  /** All of it from {@link #start} on, with every character right. */
  String decoded() {
    int from = (int) start().offset();
    return new String(bytes, from, bytes.length - from, charset);
  }

  /** The whole lines of that, without their ends. */
  List<String> lines() {
    List<String> lines =
        Splitter.on('\n').splitToStream(decoded()).map(String::stripTrailing).toList();
    return isComplete ? lines : lines.subList(0, lines.size() - 1);
  }

  void refuseIfNoText() throws UnreadableFile {
    String start = CharMatcher.is('\0').trimTrailingFrom(latin1(textStart(), EXAMINED));
    int controls =
        CharMatcher.inRange('\0', '\u001d')
            .and(CharMatcher.noneOf("\t\n\r\f\u0001\u001a\u001b"))
            .countIn(start);
    boolean zeroInFirstLine = start.lines().findFirst().orElse("").indexOf('\0') >= 0;
    if (zeroInFirstLine
        || controls > 4 + start.length() / 25
        || (start.isEmpty() && bytes.length > textStart())) {
      throw new UnreadableFile(
          "it is binary, and in no format that can be read. If it is text, set \"encoding\"; otherwise narrow \"files\" to leave it out.");
    }
    if (!options.syntax().splitsFields() && SQL_DUMP.matcher(start).lookingAt()) {
      throw new UnreadableFile(
          "it is a script of SQL. Restore it and export its tables; or read the rows of one COPY with skip_lines, delimiter: tab and escape: copy.");
    }
    if (options.format().isEmpty()
        && options.syntax().delimiter().isEmpty()
        && MARKUP.matcher(start).lookingAt()) {
      throw new UnreadableFile(
          "it is HTML, or XML where a table or JSON is expected, perhaps the error page of a download. Get it again; or if it holds records, set format: xml. Save a table that was exported as a web page as .xlsx or CSV.");
    }
  }

  private int textStart() {
    int start = 0;
    while (latin1(start, BYTE_ORDER_MARK.length()).equals(BYTE_ORDER_MARK)) {
      start += BYTE_ORDER_MARK.length();
    }
    return start;
  }

  private boolean isLineEnd(byte next) {
    return next == lineEnd || next == '\r';
  }

  private String latin1(int from, int most) {
    return new String(bytes, from, Math.min(most, bytes.length - from), ISO_8859_1);
  }
}
