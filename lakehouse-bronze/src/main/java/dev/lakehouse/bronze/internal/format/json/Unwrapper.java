package dev.lakehouse.bronze.internal.format.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves through the documents around the records of a JSON file, and holds none of them in memory.
 * Only objects count as steps of the path, so it leads through any array, and a scanner can start
 * at any record.
 */
final class Unwrapper {
  /** A last step for the members of an object, in place of the elements of an array. */
  static final String MEMBERS = "*";

  static final String NEVER_CLOSED =
      "its JSON is never closed, so the file may have been cut short. Get it again.";

  private static final int LONGEST_KEY = 1000;

  /** Where {@link #seek} has stopped. */
  enum Stop {
    RECORD,
    /** At the end of a document that has no records, not even an empty list. */
    OTHER_DOCUMENT,
    END
  }

  private final ByteWindow window;
  private final Charset charset;
  private final List<String> steps;
  private final boolean takesMembers;

  /** The objects that are open. Each was reached by one step. */
  private int depth;

  private final boolean hasNames;

  /** The hash of the first list of names, which holds for all documents. */
  private @Nullable Long namesHash;

  private boolean isInside;
  private boolean documentHasThem;
  private boolean foundAny;
  private long openArrays;
  private long line;

  Unwrapper(ByteWindow window, Dialect.Wrapper wrapper, Charset charset) {
    this.window = window;
    this.charset = charset;
    hasNames = wrapper.names() != null;
    List<String> all = Splitter.on('.').omitEmptyStrings().splitToList(wrapper.path());
    takesMembers = MEMBERS.equals(Iterables.getLast(all, ""));
    steps = all.subList(0, all.size() - (takesMembers ? 1 : 0));
    isInside = window.offset() > wrapper.start();
    documentHasThem = isInside;
    depth = isInside ? steps.size() : 0;
  }

  boolean takesMembers() {
    return takesMembers;
  }

  boolean foundAny() {
    return foundAny;
  }

  boolean isClosed() {
    return !isInside && depth == 0 && openArrays == 0;
  }

  /** The line at which {@link #seek} has stopped. */
  long line() {
    return line;
  }

  /** Moves the window's start, which is on line {@code from}. */
  Stop seek(long from) throws IOException {
    line = from;
    while (skipSpace()) {
      byte next = peek();
      if (isInside && next != ',' && next != closing()) {
        return Stop.RECORD;
      }
      take();
      if (isInside) {
        isInside = next == ',';
      } else if (steps.isEmpty() && next == opening()) {
        enter();
      } else if (depth == 0 && "{}[],".indexOf(next) < 0) {
        // Such as a proxy's error in the place of a page.
        while (window.hasBytes() && peek() != '\n' && peek() != '{') {
          take();
        }
        return Stop.OTHER_DOCUMENT;
      } else if (next == '{') {
        documentHasThem &= depth++ > 0;
      } else if (next == '}') {
        if (--depth < 0) {
          throw broken();
        }
        if (depth == 0 && !documentHasThem) {
          return Stop.OTHER_DOCUMENT;
        }
      } else if (next == '"') {
        afterText(text());
      } else {
        openArrays += next == '[' ? 1 : next == ']' ? -1 : 0;
      }
    }
    return Stop.END;
  }

  static String otherNames(long line) {
    return "line "
        + Words.number(line)
        + " names the columns otherwise than the first document, so its records would land in the wrong ones. Split the file there.";
  }

  UnreadableFile broken() {
    return new UnreadableFile(
        "its JSON breaks at byte "
            + Words.number(window.offset())
            + " (line "
            + line
            + "), and the records after that cannot be told apart. Mend the file there, or get it again.");
  }

  private void afterText(String key) throws IOException {
    if (!skipSpace() || peek() != ':') {
      return;
    }
    take();
    if (depth == 0 || depth > steps.size()) {
      throw broken();
    }
    if (!skipSpace()) {
      return;
    }
    if (!Names.loose(key).equals(Names.loose(steps.get(depth - 1)))) {
      boolean isList =
          hasNames && peek() == '[' && Dialect.Wrapper.LIST_OF_NAMES.matcher(key).matches();
      long hash = skipValue();
      if (isList && namesHash != null && namesHash != hash) {
        throw new UnreadableFile(otherNames(line));
      }
      namesHash = isList ? Long.valueOf(hash) : namesHash;
    } else if (depth == steps.size() && peek() == opening()) {
      take();
      enter();
    } else if (depth == steps.size()) {
      // A null stands for no records.
      documentHasThem |= peek() == 'n';
      foundAny |= documentHasThem;
      skipValue();
    }
  }

  private void enter() {
    isInside = true;
    documentHasThem = true;
    foundAny = true;
  }

  private char opening() {
    return takesMembers ? '{' : '[';
  }

  private char closing() {
    return takesMembers ? '}' : ']';
  }

  /**
   * Gives a hash of the value's texts. A number or a word is left to {@link #seek}, which passes
   * over it.
   */
  private long skipValue() throws IOException {
    Brackets brackets = new Brackets();
    long hash = 0;
    do {
      byte next = take();
      if (next == '"') {
        hash = 31 * hash + text().hashCode();
      } else if (!brackets.accept(next)) {
        throw broken();
      }
    } while (!brackets.isOutside());
    return hash;
  }

  /** Reads past the closing quote, and gives the text if it could be a key. */
  private String text() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    boolean isEscaped = false;
    for (byte next = take(); next != '"' || isEscaped; next = take()) {
      if (next == '\n') {
        throw broken();
      }
      isEscaped = !isEscaped && next == '\\';
      if (text.size() < LONGEST_KEY) {
        text.write(next);
      }
    }
    String written = text.toString(charset);
    return written.indexOf('\\') < 0 ? written : unescaped(written);
  }

  private static String unescaped(String written) {
    try (JsonParser parser = new JsonFactory().createParser('"' + written + '"')) {
      parser.nextToken();
      return parser.getText();
    } catch (IOException cutShort) {
      return written;
    }
  }

  private boolean skipSpace() throws IOException {
    while (window.hasBytes() && JsonScanner.isSpace(peek())) {
      take();
    }
    return window.hasBytes();
  }

  private byte peek() {
    return window.bytes()[window.start()];
  }

  private byte take() throws IOException {
    if (!window.hasBytes()) {
      throw new UnreadableFile(NEVER_CLOSED);
    }
    byte next = peek();
    window.startAt(window.start() + 1);
    line += next == '\n' ? 1 : 0;
    return next;
  }
}
