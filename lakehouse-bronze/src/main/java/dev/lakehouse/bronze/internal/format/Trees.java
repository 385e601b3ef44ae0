package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Records that are trees of values: JSON objects, XML elements, and the rows of typed formats. */
public abstract class Trees implements Closeable {
  // Each call of next() sets these.
  protected long line;
  protected @Nullable ObjectNode object;
  protected @Nullable String problem;

  public abstract boolean next() throws IOException;

  /** The line on which the record starts or, where there are no lines, its number. */
  public final long line() {
    return line;
  }

  /** The record, or null if it is broken. */
  public final @Nullable ObjectNode object() {
    return object;
  }

  public final @Nullable String problem() {
    return problem;
  }

  /** The start of the record's text. */
  public String raw() {
    return Words.clip(text(), Records.RAW_BYTES);
  }

  /**
   * All of the record's text that was read. By default it is JSON, so no XML entity hides a value.
   */
  public String text() {
    return String.valueOf(object);
  }

  public abstract Extent extent();

  public PathLookup lookup() {
    return PathLookup.AS_WRITTEN;
  }
}
