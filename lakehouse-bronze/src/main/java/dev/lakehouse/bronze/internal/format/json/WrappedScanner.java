package dev.lakehouse.bronze.internal.format.json;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records inside JSON documents. One whose brackets do not pair up leaves no way to find
 * the next, and refuses the file. A document without records counts as one broken record.
 */
final class WrappedScanner extends JsonScanner {
  private final Unwrapper documents;
  private final String path;
  private final @Nullable List<String> names;

  private boolean isOtherDocument;

  WrappedScanner(ByteWindow window, long line, Dialect dialect, JsonRecordParser parser) {
    super(window, line, dialect, parser);
    Dialect.Wrapper wrapper = requireNonNull(dialect.wrapper());
    documents = new Unwrapper(window, wrapper, parser.charset());
    path = wrapper.path();
    names = wrapper.names();
  }

  @Override
  boolean nextInFile() throws IOException {
    boolean found;
    do {
      found = scan();
    } while (found && isHeader());
    return found;
  }

  /** A document without records has the offset of its last byte. */
  @Override
  public long offset() {
    return window.offset() - (isOtherDocument ? 1 : 0);
  }

  @Override
  public boolean isAtMark() {
    return !isOtherDocument;
  }

  @Override
  public void requireClosed(boolean opensArray) throws UnreadableFile {
    if (!documents.isClosed()) {
      throw new UnreadableFile(Unwrapper.NEVER_CLOSED);
    }
  }

  @Override
  public boolean foundTheirPlace() {
    return documents.foundAny();
  }

  private boolean scan() throws IOException {
    passRecord();
    Unwrapper.Stop stop = documents.seek(line);
    line = documents.line();
    end = window.start();
    object = null;
    isOtherDocument = stop == Unwrapper.Stop.OTHER_DOCUMENT;
    if (stop != Unwrapper.Stop.RECORD) {
      problem = "the document has no array " + Words.quote(path) + ", which \"records\" names";
      return isOtherDocument;
    }
    while ((end = elementEnd()) == NEEDS_MORE) {
      if (window.isAtEndOfFile()) {
        throw new UnreadableFile(Unwrapper.NEVER_CLOSED);
      }
      if (!window.extend()) {
        throw new UnreadableFile(
            "the JSON record on line "
                + line
                + " is "
                + window.tooLong()
                + ". If that is right, raise the limit.");
      }
    }
    if (end == NOT_FOUND || end == window.start()) {
      throw documents.broken();
    }
    parse();
    return true;
  }

  private void parse() throws IOException {
    ByteBuffer text = raw(Integer.MAX_VALUE);
    try {
      if (names != null) {
        object = parser.parseRow(text, names);
      } else {
        object = documents.takesMembers() ? parser.parseMember(text) : parser.parse(text);
      }
      problem = null;
    } catch (BrokenRecord broken) {
      problem = broken.getMessage();
    }
  }

  private boolean isHeader() throws UnreadableFile {
    ObjectNode record = object;
    if (names == null
        || record == null
        || !Streams.stream(record).allMatch(JsonNode::isTextual)
        || Streams.stream(record).allMatch(name -> name.asText().isBlank())) {
      return false;
    }
    List<String> cells =
        HeaderNames.distinct(Streams.stream(record).map(JsonNode::asText).toList());
    if (!cells.equals(names) && cells.containsAll(names)) {
      throw new UnreadableFile(Unwrapper.otherNames(line));
    }
    return cells.equals(names);
  }

  /** Where the element or member at the window's start ends. */
  private int elementEnd() {
    byte[] bytes = window.bytes();
    Brackets brackets = new Brackets();
    for (int i = window.start(); i < window.limit(); i++) {
      byte next = bytes[i];
      boolean closes = next == '}' || next == ']';
      if (brackets.isOutside() && (closes || next == ',')) {
        return i;
      }
      if (!brackets.accept(next) || !brackets.isPaired()) {
        return NOT_FOUND;
      }
      if (closes && brackets.isOutside()) {
        return i + 1;
      }
    }
    return NEEDS_MORE;
  }
}
