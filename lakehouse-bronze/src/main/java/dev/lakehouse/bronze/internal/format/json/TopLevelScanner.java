package dev.lakehouse.bronze.internal.format.json;

import static dev.lakehouse.bronze.internal.format.ByteWindow.NONE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Pattern;

/**
 * Finds the records of a JSON file that has nothing around them, and has Jackson parse each on its
 * own. One parser over the whole file could not go on after an error.
 *
 * <p>A broken record in JSON Lines is its line. Elsewhere it ends at its closing brace if it is on
 * one line, and otherwise where the indentation shows that the next record starts.
 */
final class TopLevelScanner extends JsonScanner {

  private static final int NOT_FOUND = -1;
  private static final Pattern NEIGHBOURS = Pattern.compile("}, ?\\{");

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

    if (isInLines) {
      scanLine();
    } else {
      scanDocument();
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
    for (; window.hasBytes(); take()) {
      int next = window.at(0);
      if (!isSpace(next) && (isInLines || (next != '[' && next != ',' && next != ']'))) {
        return true;
      }

      sawClosingBracket |= next == ']';
    }
    return false;
  }

  private void scanLine() throws IOException {
    length = window.lineEnd(0);
    skipRestOfLine = window.at(length) == NONE && !window.isAtEndOfFile();
    if (skipRestOfLine) {
      setProblem("the record is " + window.tooLong());
    } else {
      parseUpTo(length);
    }
  }

  /** Scans a record that may span lines. */
  private void scanDocument() throws IOException {
    int close = valueEnd();
    if (close != NOT_FOUND) {
      parseUpTo(close);
      if (problem == null || !latin1(close).contains("\n")) {
        return;
      }
    }
    parseUpTo(nextRecordStart());
    // One quarantined row must not stand for the whole rest of a minified file.
    if (problem != null
        && window.at(length) == NONE
        && window.lineEnd(0) + 3 >= length
        && NEIGHBOURS.matcher(latin1(window.lineEnd(0))).find()) {
      throw broken("save it as JSON Lines.");
    }
  }

  /** Where the value at the window's start ends, going by its brackets and quotes alone. */
  private int valueEnd() throws IOException {
    Brackets brackets = new Brackets();
    for (int i = 0; ; i++) {
      int next = window.at(i);
      if (next == NONE) {
        return window.isAtEndOfFile() && brackets.isOutside() ? i : NOT_FOUND;
      }
      if (brackets.isOutside() && i > 0 && ",]{\n".indexOf(next) >= 0) {
        return i;
      }
      if ((brackets.isOutside() && next == ':') || !brackets.accept(next)) {
        return NOT_FOUND;
      }
    }
  }

  /**
   * The next "{" that starts a line at the records' indentation, alone or after "}," or ",".
   * Without one it is the end of the file.
   */
  private int nextRecordStart() throws IOException {
    int end = window.lineEnd(0);
    for (; window.at(end) != NONE; end = window.lineEnd(end + 1)) {
      int text = past(" \t", end + 1);
      int brace = past("}, ", text);
      if (text - end - 1 <= indent && window.at(brace) == '{') {
        return brace;
      }
    }
    if (!window.isAtEndOfFile()) {
      throw tooLong("If it wraps an array of records, name that with \"records\"; init finds it.");
    }
    return end;
  }

  private int past(String characters, int from) throws IOException {
    int i = from;
    while (characters.indexOf(window.at(i)) >= 0) {
      i++;
    }
    return i;
  }

  private String latin1(int count) {
    return new String(window.bytes(), window.start(), count, ISO_8859_1);
  }
}
