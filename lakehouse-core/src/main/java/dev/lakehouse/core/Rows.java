package dev.lakehouse.core;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rows for printing. A value is null, a string, a number, a boolean, a byte array, a {@code
 * java.time} value, or a list or map of these. A struct is a map.
 */
public interface Rows extends Closeable {
  List<String> columns();

  /** The next row, or null after the last. */
  @Nullable List<@Nullable Object> next() throws IOException;
}
