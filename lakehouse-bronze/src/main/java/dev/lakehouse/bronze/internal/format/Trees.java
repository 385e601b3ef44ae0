package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Records that are trees of values: JSON objects, and the rows of Parquet and ORC. */
public interface Trees extends Closeable {
  boolean next() throws IOException;

  /** The line on which the record starts or, where there are no lines, its number. */
  long line();

  /** The record, or null if it is broken. */
  @Nullable ObjectNode object();

  @Nullable String problem();

  /** The start of the record's text. */
  String raw();

  /** All of it that was read. */
  String text();

  Extent extent();

  default PathLookup lookup() {
    return PathLookup.AS_WRITTEN;
  }
}
