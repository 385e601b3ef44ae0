package dev.lakehouse.bronze.internal.scan;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A scanner whose record lies between the start of a window and {@link #end}. */
abstract class WindowScanner implements JsonScanner {
  static final int NOT_FOUND = -1;
  static final int NEEDS_MORE = -2;

  final ByteWindow window;
  final JsonRecordParser parser;
  int end;
  long line;
  @Nullable ObjectNode object;
  @Nullable String problem;

  WindowScanner(ByteWindow window, long line, JsonRecordParser parser) {
    this.window = window;
    this.line = line;
    this.parser = parser;
    end = window.start();
  }

  @Override
  public long offset() {
    return window.offset();
  }

  @Override
  public long line() {
    return line;
  }

  @Override
  public @Nullable ObjectNode object() {
    return object;
  }

  @Override
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public ByteBuffer raw(int most) {
    return ByteBuffer.wrap(window.bytes(), window.start(), Math.min(most, end - window.start()));
  }

  /** Moves the window's start, and the line, past the last record. */
  void passRecord() {
    for (int i = window.start(); i < end; i++) {
      line += window.bytes()[i] == '\n' ? 1 : 0;
    }
    window.startAt(end);
  }
}
