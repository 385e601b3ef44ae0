package dev.lakehouse.bronze.internal.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Trees;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records in a stretch of a JSON file, and the row inside each if they are Debezium's
 * events. Landing counts with it and tasks read with it, so the two agree.
 */
public abstract class JsonScanner extends Trees {

  private static final int LONGEST_NULL = 16;

  /** The current record is the {@link #length} bytes at its start. */
  final ByteWindow window;

  final JsonRecordParser parser;
  final boolean isInLines;
  private final Stretch stretch;
  int length;

  JsonScanner(Stretch stretch, InputStream text) {
    this.stretch = stretch;
    window = stretch.window(text);
    parser = new JsonRecordParser(stretch.container().scannedAs(), stretch.limits());
    isInLines = stretch.dialect().format() == Dialect.Format.JSON_LINES;
    line = stretch.start().line();
  }

  /** Takes over {@code text}, which stands at the stretch's start. */
  public static JsonScanner of(Stretch stretch, InputStream text) {
    Dialect.Wrapper wrapper = stretch.dialect().wrapper();
    return wrapper == null
        ? new TopLevelScanner(stretch, text)
        : new WrappedScanner(stretch, text, wrapper);
  }

  /** Kafka's tombstones are passed over: each follows a delete, and says nothing more. */
  @Override
  public final boolean next() throws IOException {
    boolean unwraps = stretch.dialect().debezium();
    do {
      if (!nextInFile()) {
        return false;
      }
    } while (unwraps && isTombstone());
    if (unwraps && object != null) {
      try {
        object = ChangedRow.of(object, MissingNode.getInstance(), -1, parser);
      } catch (BrokenRecord broken) {
        setProblem(broken.getMessage());
      }
    }
    return offset() < stretch.end();
  }

  /**
   * A document without records, which has no bytes in the window, has the offset of its last byte.
   */
  public final long offset() {
    return window.offset() - (isAtMark() ? 0 : 1);
  }

  /** Whether a scanner can start at this record. */
  public final boolean isAtMark() {
    return length > 0;
  }

  /** After the last record of a whole file: throws if the file ends too early. */
  public abstract void requireClosed(boolean opensArray) throws UnreadableFile;

  /** After the last record of a whole file: whether no document had what {@code records} names. */
  public boolean lacksTheirPlace() {
    return false;
  }

  @Override
  public final String raw() {
    return parser.charset().decode(bytes(Records.RAW_BYTES)).toString().stripTrailing();
  }

  @Override
  public final String text() {
    return parser.charset().decode(bytes(Integer.MAX_VALUE)).toString().strip();
  }

  @Override
  public final Extent extent() {
    return isInLines ? Extent.ofLines(line, 1) : Extent.ofBytes(offset(), length);
  }

  @Override
  public final void close() throws IOException {
    window.close();
  }

  public static boolean isSpace(int next) {
    // DOS ends a file with 0x1A.
    return next == ' ' || next == '\n' || next == '\r' || next == '\t' || next == 0x1a;
  }

  /** Moves to the next record as the file has it, and sets its object or its problem. */
  abstract boolean nextInFile() throws IOException;

  ObjectNode parse(ByteBuffer record) throws BrokenRecord {
    return parser.parse(record);
  }

  /** Ends the record, and sets its object or its problem. */
  final void parseUpTo(int distance) {
    length = distance;
    try {
      object = parse(bytes(Integer.MAX_VALUE));
      problem = null;
    } catch (BrokenRecord broken) {
      setProblem(broken.getMessage());
    }
  }

  final void setProblem(@Nullable String reason) {
    object = null;
    problem = reason;
  }

  /** Moves the window's start, and the line, past the last record. */
  final void passRecord() {
    int end = window.start() + length;
    for (int i = window.start(); i < end; i++) {
      line += window.bytes()[i] == '\n' ? 1 : 0;
    }
    window.startAt(end);
    length = 0;
  }

  /** Moves the window's start, and the line, past a byte that is there. */
  final int take() throws IOException {
    int next = window.at(0);
    window.startAt(window.start() + 1);
    line += next == '\n' ? 1 : 0;
    return next;
  }

  final UnreadableFile broken(String remedy) {
    return new UnreadableFile(
        "its JSON breaks at byte "
            + Words.number(window.offset())
            + " (line "
            + line
            + "), and the records after that cannot be told apart. Mend the file there, or "
            + remedy);
  }

  final UnreadableFile tooLong(String remedy) {
    return new UnreadableFile(
        "the JSON record on line " + line + " is " + window.tooLong() + ". " + remedy);
  }

  private ByteBuffer bytes(int most) {
    return ByteBuffer.wrap(window.bytes(), window.start(), Math.min(most, length));
  }

  private boolean isTombstone() {
    return object == null
        ? UTF_8.decode(bytes(LONGEST_NULL)).toString().strip().equalsIgnoreCase("null")
        : ChangedRow.payloadOf(object).isNull();
  }
}
