package dev.lakehouse.bronze.internal.format.extract;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The lines of an {@link ExtractHead extract}. */
public final class ExtractLines implements Closeable {
  /** A server has sent the row whole, so no limit on records applies. */
  private static final int LONGEST = Integer.MAX_VALUE - 16;

  public static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .disable(JsonFactory.Feature.CHARSET_DETECTION)
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxStringLength(LONGEST).build())
                  .build())
          .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

  /** Stands for an erased row, so that the others keep their numbers. */
  public static final String ERASED = "[]";

  private static final byte[] NULL = "null".getBytes(UTF_8);

  private final ByteWindow window;
  private final long end;
  private int length = -1;
  private long rows;

  /** Reads the lines that start from {@code start} up to {@code end}. */
  public ExtractLines(Path file, long start, long end) throws IOException {
    this.end = end;
    InputStream in = Channels.newInputStream(Files.newByteChannel(file).position(start));
    window = new ByteWindow(in, start, LONGEST);
  }

  public static ExtractHead headOf(Path file) throws IOException {
    try (ExtractLines lines = new ExtractLines(file, 0, 1)) {
      lines.next();
      return lines.as(ExtractHead.class);
    }
  }

  public boolean next() throws IOException {
    window.startAt(window.start() + length + 1);
    length = -1;
    if (window.offset() >= end || !window.hasBytes()) {
      return false;
    }
    length = window.lineEnd(0);
    if (window.at(length) == ByteWindow.NONE) {
      throw new EOFException("its last line is incomplete");
    }
    return true;
  }

  /** Moves past the head to the next row. After the last one it stands on the position. */
  public boolean nextRow() throws IOException {
    while (next() && (offset() > 0 || next()) && window.bytes()[window.start()] == '[') {
      rows++;
      if (length > ERASED.length()) {
        return true;
      }
    }
    return false;
  }

  /** How many rows it has come to, with the erased ones. */
  public long rows() {
    return rows;
  }

  public Extent extent() {
    return Extent.ofBytes(offset(), length);
  }

  String text() {
    return new String(window.bytes(), window.start(), length, UTF_8);
  }

  public long offset() {
    return window.offset();
  }

  /** Fills in the {@code wanted} cells of a row, and decodes no others. */
  public void read(boolean[] wanted, @Nullable String[] cells) throws IOException {
    if (readPlain(wanted, cells)) {
      return;
    }
    try (JsonParser row = JSON.getFactory().createParser(window.bytes(), window.start(), length)) {
      row.nextToken();
      for (int i = 0; i < cells.length; i++) {
        JsonToken token = row.nextToken();
        if (token != JsonToken.VALUE_STRING && token != JsonToken.VALUE_NULL) {
          throw new IOException("a row does not fit its columns");
        }
        cells[i] = wanted[i] && token == JsonToken.VALUE_STRING ? row.getText() : null;
      }
    }
  }

  /**
   * False for a row with an escape, or a damaged one. Making a parser takes longer than reading the
   * others.
   */
  private boolean readPlain(boolean[] wanted, @Nullable String[] cells) {
    byte[] bytes = window.bytes();
    int last = window.start() + length - 1;
    int at = window.start();
    for (int i = 0; i < cells.length; i++) {
      if (at >= last || bytes[at++] != (i == 0 ? '[' : ',')) {
        return false;
      }
      if (bytes[at] == '"') {
        int start = ++at;
        while (at < last && bytes[at] != '"' && bytes[at] != '\\') {
          at++;
        }
        if (bytes[at] != '"') {
          return false;
        }
        cells[i] = wanted[i] ? new String(bytes, start, at - start, UTF_8) : null;
        at++;
      } else if (at + NULL.length <= last
          && Arrays.equals(bytes, at, at + NULL.length, NULL, 0, NULL.length)) {
        cells[i] = null;
        at += NULL.length;
      } else {
        return false;
      }
    }
    return at == last && bytes[last] == ']';
  }

  public <T> T as(Class<T> type) throws IOException {
    return JSON.readValue(window.bytes(), window.start(), length, type);
  }

  String raw() {
    return new String(window.bytes(), window.start(), Math.min(length, Records.RAW_BYTES), UTF_8);
  }

  @Override
  public void close() throws IOException {
    window.close();
  }
}
