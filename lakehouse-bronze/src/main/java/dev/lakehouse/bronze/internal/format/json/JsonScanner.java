package dev.lakehouse.bronze.internal.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records of a JSON file, and the row inside each if they are Debezium's events. Landing
 * counts with it and tasks read with it, so the two agree.
 */
public abstract class JsonScanner {
  static final int NOT_FOUND = -1;
  static final int NEEDS_MORE = -2;
  private static final int LONGEST_NULL = 16;

  /** The current record lies between its start and {@link #end}. */
  final ByteWindow window;

  final JsonRecordParser parser;
  int end;
  long line;
  @Nullable ObjectNode object;
  @Nullable String problem;
  private final boolean unwraps;
  private @Nullable String eventProblem;

  JsonScanner(ByteWindow window, long line, Dialect dialect, JsonRecordParser parser) {
    this.window = window;
    this.line = line;
    this.parser = parser;
    unwraps = dialect.debezium();
    end = window.start();
  }

  /** Scans from the window's start, which is on line {@code line}. */
  public static JsonScanner of(
      ByteWindow window, long line, Dialect dialect, JsonRecordParser parser) {
    return dialect.wrapper() == null
        ? new TopLevelScanner(window, line, dialect, parser)
        : new WrappedScanner(window, line, dialect, parser);
  }

  /** Kafka's tombstones are passed over: each follows a delete, and says nothing more. */
  public final boolean next() throws IOException {
    do {
      if (!nextInFile()) {
        return false;
      }
    } while (unwraps && isTombstone());
    eventProblem = null;
    if (unwraps && object != null) {
      try {
        object = ChangedRow.of(object, MissingNode.getInstance(), -1, parser);
      } catch (BrokenRecord broken) {
        object = null;
        eventProblem = broken.getMessage();
      }
    }
    return true;
  }

  public long offset() {
    return window.offset();
  }

  public final long line() {
    return line;
  }

  /** The record, or null if it is broken. */
  public final @Nullable ObjectNode object() {
    return object;
  }

  public final @Nullable String problem() {
    return problem == null ? eventProblem : problem;
  }

  /** Whether a scanner can start at this record. */
  public abstract boolean isAtMark();

  /** After the last record of a whole file: throws if the file ends too early. */
  public abstract void requireClosed(boolean opensArray) throws UnreadableFile;

  /**
   * After the last record of a whole file: whether some document had what {@code records} names.
   */
  public abstract boolean foundTheirPlace();

  public static boolean isSpace(byte next) {
    // DOS ends a file with 0x1A.
    return next == ' ' || next == '\n' || next == '\r' || next == '\t' || next == 0x1a;
  }

  /** Moves to the next record as the file has it, and sets its object or its problem. */
  abstract boolean nextInFile() throws IOException;

  final ByteBuffer raw(int most) {
    return ByteBuffer.wrap(window.bytes(), window.start(), Math.min(most, end - window.start()));
  }

  /** Moves the window's start, and the line, past the last record. */
  final void passRecord() {
    for (int i = window.start(); i < end; i++) {
      line += window.bytes()[i] == '\n' ? 1 : 0;
    }
    window.startAt(end);
  }

  private boolean isTombstone() {
    return object == null
        ? UTF_8.decode(raw(LONGEST_NULL)).toString().strip().equalsIgnoreCase("null")
        : ChangedRow.payloadOf(object).isNull();
  }
}
