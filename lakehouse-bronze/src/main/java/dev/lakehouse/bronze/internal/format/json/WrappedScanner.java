package dev.lakehouse.bronze.internal.format.json;

import static dev.lakehouse.bronze.internal.format.ByteWindow.NONE;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records inside JSON documents, and holds none of the documents in memory. Only objects
 * count as steps of the path, so it leads through any array, and a scanner can start at any record.
 *
 * <p>A record whose brackets do not pair up leaves no way to find the next, and refuses the file. A
 * document without records counts as one broken record.
 */
final class WrappedScanner extends JsonScanner {
  /** A last step for the members of an object, in place of the elements of an array. */
  private static final String MEMBERS = "*";

  private static final String NEVER_CLOSED =
      "its JSON is never closed, so the file may have been cut short. Get it again.";
  private static final int LONGEST_KEY = 1000;

  private final String path;
  private final @Nullable List<String> names;
  private final List<String> steps;
  private final boolean takesMembers;

  /** The objects that are open. Each was reached by one step. */
  private int depth;

  /** The hash of the first list of names, which holds for all documents. */
  private @Nullable Long namesHash;

  /** Whether the window stands among records. */
  private boolean isInside;

  private boolean documentHasThem;
  private boolean foundAny;
  private long openArrays;

  WrappedScanner(Stretch stretch, InputStream text, Dialect.Wrapper wrapper) {
    super(stretch, text);
    path = wrapper.path();
    names = wrapper.names();
    List<String> all = Splitter.on('.').omitEmptyStrings().splitToList(path);
    takesMembers = MEMBERS.equals(Iterables.getLast(all, ""));
    steps = all.subList(0, all.size() - (takesMembers ? 1 : 0));
    isInside = window.offset() > wrapper.start();
    documentHasThem = isInside;
    depth = isInside ? steps.size() : 0;
  }

  @Override
  boolean nextInFile() throws IOException {
    do {
      passRecord();
      if (!seek()) {
        return false;
      }
      if (isInside) {
        parseUpTo(recordEnd());
      } else {
        setProblem("the document has no array " + Words.quote(path) + ", which \"records\" names");
      }
    } while (isHeader());
    return true;
  }

  @Override
  ObjectNode parse(ByteBuffer record) throws BrokenRecord {
    if (names != null) {
      return parser.parseRow(record, names);
    }
    return takesMembers ? parser.parseMember(record) : parser.parse(record);
  }

  @Override
  public void requireClosed(boolean opensArray) throws UnreadableFile {
    if (isInside || depth > 0 || openArrays != 0) {
      throw new UnreadableFile(NEVER_CLOSED);
    }
  }

  @Override
  public boolean lacksTheirPlace() {
    return !foundAny;
  }

  /**
   * Moves to a record, or past a document that has none, not even an empty list. Returns false at
   * the end of the file.
   */
  private boolean seek() throws IOException {
    while (skipSpace()) {
      int next = window.at(0);
      if (isInside && next != ',' && next != (takesMembers ? '}' : ']')) {
        return true;
      }
      take();
      if (isInside) {
        isInside = next == ',';
      } else if (steps.isEmpty() && opensRecords(next)) {
        enter();
      } else if (depth == 0 && "{}[],".indexOf(next) < 0) {
        // A proxy's error, for one, may stand in the place of a page.
        while (window.hasBytes() && window.at(0) != '\n' && window.at(0) != '{') {
          take();
        }
        return true;
      } else if (next == '{') {
        documentHasThem &= depth++ > 0;
      } else if (next == '}') {
        require(--depth >= 0);
        if (depth == 0 && !documentHasThem) {
          return true;
        }
      } else if (next == '"') {
        afterText(takeText());
      } else {
        openArrays += next == '[' ? 1 : next == ']' ? -1 : 0;
      }
    }
    return false;
  }

  private void afterText(String key) throws IOException {
    if (!skipSpace() || window.at(0) != ':') {
      return;
    }
    take();
    require(depth > 0 && depth <= steps.size());
    if (!skipSpace()) {
      return;
    }
    if (!Names.loose(key).equals(Names.loose(steps.get(depth - 1)))) {
      boolean isList =
          names != null
              && window.at(0) == '['
              && Dialect.Wrapper.LIST_OF_NAMES.matcher(key).matches();
      long hash = skipValue();
      if (isList && namesHash != null && namesHash != hash) {
        throw otherNames();
      }
      namesHash = isList ? Long.valueOf(hash) : namesHash;
    } else if (depth == steps.size() && opensRecords(window.at(0))) {
      take();
      enter();
    } else if (depth == steps.size()) {
      // A null stands for no records.
      documentHasThem |= window.at(0) == 'n';
      foundAny |= documentHasThem;
      skipValue();
    }
  }

  private boolean opensRecords(int next) {
    return next == (takesMembers ? '{' : '[');
  }

  private void enter() {
    isInside = true;
    documentHasThem = true;
    foundAny = true;
  }

  /**
   * Returns where the element or member at the window's start ends, and reads on as far as that.
   */
  private int recordEnd() throws IOException {
    Brackets brackets = new Brackets();
    for (int i = 0; ; i++) {
      int next = window.at(i);
      if (next == NONE) {
        throw window.isAtEndOfFile()
            ? new UnreadableFile(NEVER_CLOSED)
            : tooLong("If that is right, raise the limit.");
      }
      boolean closes = next == '}' || next == ']';
      if (brackets.isOutside() && (closes || next == ',')) {
        require(i > 0);
        return i;
      }
      require(brackets.accept(next) && brackets.isPaired());
      if (closes && brackets.isOutside()) {
        return i + 1;
      }
    }
  }

  private boolean isHeader() throws UnreadableFile {
    if (names == null
        || object == null
        || !Streams.stream(object).allMatch(JsonNode::isTextual)
        || Streams.stream(object).allMatch(name -> name.asText().isBlank())) {
      return false;
    }
    List<String> cells =
        HeaderNames.distinct(Streams.stream(object).map(JsonNode::asText).toList());
    if (!cells.equals(names) && cells.containsAll(names)) {
      throw otherNames();
    }
    return cells.equals(names);
  }

  /**
   * Gives a hash of the value's texts. A number or a word is left to {@link #seek}, which passes
   * over it.
   */
  private long skipValue() throws IOException {
    Brackets brackets = new Brackets();
    long hash = 0;
    do {
      int next = takeInValue();
      if (next == '"') {
        hash = 31 * hash + takeText().hashCode();
      } else {
        require(brackets.accept(next));
      }
    } while (!brackets.isOutside());
    return hash;
  }

  /** Reads past the closing quote, and gives the text if it could be a key. */
  private String takeText() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    boolean isEscaped = false;
    for (int next = takeInValue(); next != '"' || isEscaped; next = takeInValue()) {
      require(next != '\n');
      isEscaped = !isEscaped && next == '\\';
      if (text.size() < LONGEST_KEY) {
        text.write(next);
      }
    }
    String written = text.toString(parser.charset());
    return written.indexOf('\\') < 0 ? written : unescaped(written);
  }

  private static String unescaped(String written) {
    try (JsonParser text = new JsonFactory().createParser('"' + written + '"')) {
      return text.nextTextValue();
    } catch (IOException cutShort) {
      return written;
    }
  }

  private boolean skipSpace() throws IOException {
    while (isSpace(window.at(0))) {
      take();
    }
    return window.hasBytes();
  }

  private int takeInValue() throws IOException {
    if (!window.hasBytes()) {
      throw new UnreadableFile(NEVER_CLOSED);
    }
    return take();
  }

  private void require(boolean isWellFormed) throws UnreadableFile {
    if (!isWellFormed) {
      throw broken("get it again.");
    }
  }

  private UnreadableFile otherNames() {
    return new UnreadableFile(
        "line "
            + Words.number(line)
            + " names the columns otherwise than the first document, so its records would land in the wrong ones. Split the file there.");
  }
}
