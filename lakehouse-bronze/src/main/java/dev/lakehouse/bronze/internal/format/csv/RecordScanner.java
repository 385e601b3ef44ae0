package dev.lakehouse.bronze.internal.format.csv;

import static com.google.common.base.Preconditions.checkState;
import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds records and their fields in bytes, and decodes nothing.
 *
 * <p>CSV libraries are not used here because none resumes at the next line after a quote that is
 * never closed, starts in the middle of a file with true line numbers, and skips unwanted columns
 * without decoding them. The tests hold it to Commons CSV on well-formed input.
 *
 * <p>What a record is depends only on the bytes from its start onwards. So a scanner that starts at
 * a {@link SplitOffset} finds the same records as one that read the whole file.
 */
public final class RecordScanner {
  private static final int ANY_FIELDS = -1;
  private static final int NEEDS_MORE = -1;
  private static final int MALFORMED = -2;

  /** The fields that are kept beyond twice the expected number, for mending. */
  private static final int SPARE_FIELDS = 64;

  /** What quotes did in a record. */
  public enum Quotes {
    /** There were none, or they mean nothing in this dialect. */
    NONE,
    /** Quotes stood only inside unquoted fields, as text. */
    BARE,
    /** Quotes enclosed at least one field. */
    ENCLOSING,
    /** One opened a field and did not close it properly. The record is then its first line. */
    BROKEN
  }

  private final ByteWindow window;
  private final Syntax syntax;
  private final byte delimiter;
  private final byte lineEnd;
  private final boolean quoting;
  private final byte quote;
  private final int expectedFields;

  /** Where each field ends, for as many fields as are kept. */
  private final int[] ends;

  /** Where the next record starts in the window. */
  private int following;

  private long followingLine;
  private boolean skipRestOfLine;

  private int end;
  private long line;
  private int fields;
  private int literalFields;
  private int lines;
  private boolean sawQuote;
  private boolean tooLong;
  private Quotes quotes = Quotes.NONE;

  private RecordScanner(
      ByteWindow window, long line, Syntax syntax, int expectedFields, int keptFields) {
    this.window = window;
    this.syntax = syntax;
    this.expectedFields = expectedFields;
    followingLine = line;
    following = window.start();
    delimiter = (byte) syntax.delimiter();
    lineEnd = (byte) syntax.lineEnd();
    quoting = !syntax.quote().isEmpty();
    quote = quoting ? (byte) syntax.quote().charAt(0) : lineEnd;
    ends = new int[keptFields];
  }

  /** Scans from the window's start, which is the start of line {@code line}. */
  public static RecordScanner expecting(int fields, ByteWindow window, long line, Syntax syntax) {
    return new RecordScanner(window, line, syntax, fields, 2 * fields + SPARE_FIELDS);
  }

  /** Scans text whose number of fields is not known yet. */
  public static RecordScanner upTo(int mostFields, ByteWindow window, long line, Syntax syntax) {
    return new RecordScanner(window, line, syntax, ANY_FIELDS, mostFields);
  }

  /** Moves to the next record, past blank lines. */
  public boolean next() throws IOException {
    do {
      line = position().line();
      if (!window.hasBytes()) {
        return false;
      }
      while (!scan()) {
        if (!window.extend()) {
          cutShort();
          break;
        }
      }
      followingLine = line + lines;
    } while (isBlank());
    return true;
  }

  /** Where scanning goes on. The current record is no longer valid afterwards. */
  public SplitOffset position() throws IOException {
    window.startAt(following);
    if (skipRestOfLine) {
      skipRestOfLine = false;
      window.skipPast(lineEnd);
      following = window.start();
    }
    return new SplitOffset(window.offset(), followingLine);
  }

  public long offset() {
    return window.offset();
  }

  public long line() {
    return line;
  }

  public int fields() {
    return fields;
  }

  /** The fields that the record's first line has if quotes mean nothing. */
  public int literalFields() {
    return literalFields;
  }

  public int lines() {
    return lines;
  }

  public Quotes quotes() {
    return quotes;
  }

  /** Why the record has no usable fields, or null if it is sound. */
  public @Nullable String problem() {
    if (tooLong) {
      return "the record is " + window.tooLong();
    }
    if (quotes == Quotes.BROKEN) {
      return quoting
          ? "a quote opens a field and is not closed at the field's end"
          : "a backslash escapes the line's end, but the next line does not complete the record";
    }
    return fields == expectedFields || expectedFields == ANY_FIELDS
        ? null
        : "the record has " + count(fields, "field") + ", expected " + Words.number(expectedFields);
  }

  /** The field's bytes without their quotes. They are valid until the scanner moves. */
  public ByteBuffer field(int index) {
    return syntax.content(window.bytes(), startOf(index), ends[index], quotes == Quotes.ENCLOSING);
  }

  /**
   * The fields that are kept, as text. Those of a broken record are split as if quotes meant
   * nothing.
   */
  public List<String> cells(Charset charset) {
    return IntStream.range(0, Math.min(fields, ends.length))
        .mapToObj(this::field)
        .map(field -> field.hasRemaining() ? charset.decode(field).toString() : "")
        .toList();
  }

  /**
   * The bytes that {@link #startOf} and {@link #endOf} point into, for a caller that cannot afford
   * objects.
   */
  public byte[] bytes() {
    return window.bytes();
  }

  /** Where a field starts, with any quote and spaces. */
  public int startOf(int index) {
    return index == 0 ? window.start() : ends[index - 1] + 1;
  }

  public int endOf(int index) {
    return ends[index];
  }

  /** Whether the record runs up to the last byte at hand. */
  public boolean isLastAtHand() {
    return following == window.limit();
  }

  boolean isTooLong() {
    return tooLong;
  }

  boolean holdsAllFields() {
    return !tooLong && fields <= ends.length;
  }

  /** The record's first bytes, as they stand in the file. */
  ByteBuffer raw(int most) {
    return ByteBuffer.wrap(window.bytes(), window.start(), Math.min(most, end - window.start()));
  }

  /** For each non-blank line of the record after its first, its fields if quotes mean nothing. */
  public IntSummaryStatistics literalFieldsOfLaterLines() {
    IntSummaryStatistics counts = new IntSummaryStatistics();
    byte[] bytes = window.bytes();
    int lineStart = -1;
    int count = 1;
    for (int i = window.start(); i <= end; i++) {
      if (i == end || bytes[i] == lineEnd) {
        if (lineStart >= 0 && (count > 1 || i - lineStart > 1)) {
          counts.accept(count);
        }
        lineStart = i + 1;
        count = 1;
      } else if (bytes[i] == delimiter) {
        count++;
      }
    }
    return counts;
  }

  /** Scans one record, or returns false if it may go on past the bytes at hand. */
  private boolean scan() {
    tooLong = false;
    if (!scanLine()) {
      return false;
    }
    if (!sawQuote && !syntax.backslash() && !(syntax.spaced() && delimiter == ' ')) {
      return true;
    }
    int stop = scanQuoted();
    if (stop == NEEDS_MORE) {
      return false;
    }
    if (stop != MALFORMED) {
      finishAt(stop);
    }
    if (stop == MALFORMED || swallowsRecords()) {
      breakAtFirstLine();
    }
    return true;
  }

  /** A stray quote can pair with one in a later record. The result rarely has the right width. */
  private boolean swallowsRecords() {
    return lines > 1
        && expectedFields != ANY_FIELDS
        && fields != expectedFields
        && literalFieldsOfLaterLines().getMax() >= expectedFields;
  }

  private void breakAtFirstLine() {
    checkState(scanLine());
    quotes = Quotes.BROKEN;
  }

  /** Ends a record that does not fit into the window: at its first line, if that fits. */
  private void cutShort() {
    if (scanLine()) {
      quotes = Quotes.BROKEN;
    } else {
      tooLong = true;
      skipRestOfLine = true;
      end = window.limit();
      following = end;
    }
  }

  /**
   * Splits one line as if quotes meant nothing, 64 bytes at a time and then 8. Nearly all time goes
   * here.
   */
  private boolean scanLine() {
    byte[] bytes = window.bytes();
    int limit = window.limit();
    int[] fieldEnds = ends;
    long delimiters = Bytewise.repeat(delimiter);
    long lineEnds = Bytewise.repeat(lineEnd);
    long quoteMarks = Bytewise.repeat(quote);
    long quotesSeen = 0;
    int count = 0;
    int i = window.start();
    for (; i + Long.SIZE <= limit && count + Long.SIZE <= fieldEnds.length; i += Long.SIZE) {
      long found = 0;
      long stops = 0;
      long quoted = 0;
      for (int at = 0; at < Long.SIZE; at += Long.BYTES) {
        long word = Bytewise.word(bytes, i + at);
        found |= Bytewise.gather(Bytewise.zeros(word ^ delimiters)) << at;
        stops |= Bytewise.anyZero(word ^ lineEnds);
        quoted |= Bytewise.anyZero(word ^ quoteMarks);
      }
      if (stops != 0) {
        break;
      }
      quotesSeen |= quoted;
      count = Bytewise.positions(found, i, fieldEnds, count);
    }
    for (; i + Long.BYTES <= limit; i += Long.BYTES) {
      long word = Bytewise.word(bytes, i);
      if (Bytewise.zeros(word ^ lineEnds) != 0) {
        break;
      }
      quotesSeen |= Bytewise.zeros(word ^ quoteMarks);
      for (long found = Bytewise.zeros(word ^ delimiters);
          found != 0;
          found &= found - 1, count++) {
        if (count < fieldEnds.length) {
          fieldEnds[count] = i + (Long.numberOfTrailingZeros(found) >>> 3);
        }
      }
    }
    for (; i < limit && bytes[i] != lineEnd; i++) {
      if (bytes[i] == delimiter) {
        endField(count++, i);
      } else if (bytes[i] == quote) {
        quotesSeen = 1;
      }
    }
    sawQuote = quoting && quotesSeen != 0;
    quotes = Quotes.NONE;
    lines = 1;
    fields = count + 1;
    literalFields = fields;
    if (i == limit && !window.isAtEndOfFile()) {
      return false;
    }
    finishAt(i);
    return true;
  }

  /** Splits a record by RFC 4180, and returns where its last line ends. */
  private int scanQuoted() {
    byte[] bytes = window.bytes();
    int limit = window.limit();
    quotes = sawQuote ? Quotes.BARE : Quotes.NONE;
    fields = 1;
    for (int i = window.start(); ; i++) {
      while (syntax.spaced() && i < limit && bytes[i] == ' ') {
        i++;
      }
      if (quoting && i < limit && bytes[i] == quote) {
        quotes = Quotes.ENCLOSING;
        i = pastClosingQuote(i + 1);
        if (i < 0) {
          return i;
        }
      } else {
        while (i < limit && bytes[i] != delimiter && bytes[i] != lineEnd) {
          i = syntax.escapesAt(bytes, i, limit) ? escaped(i) + 1 : i + 1;
        }
      }
      if (i == limit) {
        return window.isAtEndOfFile() ? i : NEEDS_MORE;
      }
      if (bytes[i] == lineEnd) {
        return i;
      }
      if (bytes[i] != delimiter) {
        return MALFORMED;
      }
      endField(fields++ - 1, i);
    }
  }

  private int pastClosingQuote(int from) {
    byte[] bytes = window.bytes();
    int limit = window.limit();
    for (int i = from; i < limit; i++) {
      if (bytes[i] == lineEnd) {
        lines++;
      } else if (syntax.escapesAt(bytes, i, limit)) {
        i = escaped(i);
      } else if (bytes[i] == quote) {
        i++;
        if (i == limit || bytes[i] != quote) {
          // Spaces may pad the field, and carriage returns may come before the line feed.
          while (i < limit && bytes[i] == ' ' && delimiter != ' ') {
            i++;
          }
          int padded = i;
          while (i < limit && bytes[i] == '\r') {
            i++;
          }
          return i == limit || bytes[i] == lineEnd ? i : padded;
        }
      }
    }
    return window.isAtEndOfFile() ? MALFORMED : NEEDS_MORE;
  }

  /** The index after a backslash's, where a line may end without ending the record. */
  private int escaped(int backslash) {
    lines += window.bytes()[backslash + 1] == lineEnd ? 1 : 0;
    return backslash + 1;
  }

  private void finishAt(int stop) {
    following = Math.min(stop + 1, window.limit());
    end = stop;
    while (end > window.start() && window.bytes()[end - 1] == '\r' && lineEnd == '\n') {
      end--;
    }
    endField(fields - 1, end);
  }

  private void endField(int index, int at) {
    if (index < ends.length) {
      ends[index] = at;
    }
  }

  private boolean isBlank() {
    if (fields > 1 || tooLong) {
      return false;
    }
    if (syntax.decodes()
        && end - window.start() == 2
        && window.bytes()[end - 2] == '\\'
        && window.bytes()[end - 1] == '.') {
      // PostgreSQL's mark for the end of the data.
      return true;
    }
    for (int i = window.start(); i < end; i++) {
      byte next = window.bytes()[i];
      // DOS ends a file with 0x1A.
      if (next != ' ' && next != '\t' && next != '\f' && next != 0x1a) {
        return false;
      }
    }
    return true;
  }
}
