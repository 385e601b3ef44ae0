package dev.lakehouse.bronze.internal.format.json;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import java.io.IOException;
import java.io.InputStream;

/**
 * Finds the records of a JSON file that has nothing around them, and has Jackson parse each on its
 * own. One parser over the whole file could not go on after an error.
 *
 * <p>A broken record in JSON Lines is its line. Elsewhere it ends at its closing brace if it is on
 * one line, and otherwise where the indentation shows that the next record starts.
 */
final class TopLevelScanner extends JsonScanner {

  private final int indent;

  private boolean skipRestOfLine;
  private boolean sawClosingBracket;
  private boolean lastWasBroken;

  TopLevelScanner(Stretch stretch, InputStream text) {
    super(stretch, text);
    indent = stretch.dialect().indent();
  }

  @Override
  boolean nextInFile() throws IOException {
    passRecord();
    if (skipRestOfLine) {
      window.skipPast((byte) '\n');
      line++;
      skipRestOfLine = false;
    }
    if (!skipToRecord()) {
      return false;
    }

    while (!(isInLines ? scanLine() : scanDocument())) {
      if (!window.extend()) {
        cutShort();
        break;
      }
    }
    lastWasBroken = problem != null;
    return true;
  }

  @Override
  public void requireClosed(boolean opensArray) throws UnreadableFile {
    if (opensArray && !isInLines && !lastWasBroken && !sawClosingBracket) {
      throw new UnreadableFile(
          "its JSON array is never closed, so the file may have been cut short. Get it again, or add the \"]\".");
    }
  }

  private boolean skipToRecord() throws IOException {
    sawClosingBracket = false;
    for (; window.hasBytes(); window.startAt(window.start() + 1)) {
      byte next = peek();
      if (!isSpace(next) && (isInLines || (next != '[' && next != ',' && next != ']'))) {
        return true;
      }
      line += next == '\n' ? 1 : 0;
      sawClosingBracket |= next == ']';
    }
    return false;
  }

  /** Scans a record of JSON Lines, or returns false if it may go on past the bytes at hand. */
  private boolean scanLine() throws IOException {
    int lineEnd = lineEnd(window.start());
    if (lineEnd == window.limit() && !window.isAtEndOfFile()) {
      return false;
    }
    parseUpTo(lineEnd);
    return true;
  }

  /** Scans a record that may span lines, or returns false if it may go on. */
  private boolean scanDocument() throws IOException {
    int close = valueEnd();
    if (close == NEEDS_MORE) {
      return false;
    }
    if (close != NOT_FOUND) {
      parseUpTo(close);
      if (problem == null || lineEnd(window.start()) >= close) {
        return true;
      }
    }
    int next = nextRecordStart();
    if (next == NOT_FOUND && !window.isAtEndOfFile()) {
      return false;
    }
    parseUpTo(next == NOT_FOUND ? window.limit() : next);
    refuseIfLineHidesRecords();
    return true;
  }

  /** One quarantined row must not stand for the whole rest of a minified file. */
  private void refuseIfLineHidesRecords() throws UnreadableFile {
    int lineEnd = Math.min(end, lineEnd(window.start()));
    String text = new String(window.bytes(), window.start(), lineEnd - window.start(), ISO_8859_1);
    if (problem != null
        && lineEnd + 3 >= end
        && end == window.limit()
        && (text.contains("},{") || text.contains("}, {"))) {
      throw broken("save it as JSON Lines.");
    }
  }

  /** Ends a record that does not fit into the window. */
  private void cutShort() throws IOException {
    int next = isInLines ? NOT_FOUND : nextRecordStart();
    if (next != NOT_FOUND) {
      parseUpTo(next);
    } else if (isInLines) {
      setProblem("the record is " + window.tooLong());
      end = window.limit();
      skipRestOfLine = true;
    } else {
      throw tooLong("If it wraps an array of records, name that with \"records\"; init finds it.");
    }
  }

  /** Where the value at the window's start ends, going by its brackets and quotes alone. */
  private int valueEnd() {
    byte[] bytes = window.bytes();
    Brackets brackets = new Brackets();
    for (int i = window.start(); i < window.limit(); i++) {
      byte next = bytes[i];
      if (brackets.isOutside() && i > window.start() && ",]{\n".indexOf(next) >= 0) {
        return i;
      }
      if ((brackets.isOutside() && next == ':') || !brackets.accept(next)) {
        return NOT_FOUND;
      }
    }
    if (!window.isAtEndOfFile()) {
      return NEEDS_MORE;
    }
    return brackets.isOutside() ? window.limit() : NOT_FOUND;
  }

  /** The next "{" that starts a line at the records' indentation, alone or after "}," or ",". */
  private int nextRecordStart() {
    byte[] bytes = window.bytes();
    for (int start = lineEnd(window.start()) + 1;
        start < window.limit();
        start = lineEnd(start) + 1) {
      int i = start;
      while (i < window.limit() && (bytes[i] == ' ' || bytes[i] == '\t')) {
        i++;
      }
      if (i - start <= indent) {
        while (i < window.limit() && (bytes[i] == '}' || bytes[i] == ',' || bytes[i] == ' ')) {
          i++;
        }
        if (i < window.limit() && bytes[i] == '{') {
          return i;
        }
      }
    }
    return NOT_FOUND;
  }

  private int lineEnd(int from) {
    int i = from;
    while (i < window.limit() && window.bytes()[i] != '\n') {
      i++;
    }
    return i;
  }
}
