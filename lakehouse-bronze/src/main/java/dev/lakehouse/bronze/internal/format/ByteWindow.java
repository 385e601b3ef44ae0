package dev.lakehouse.bronze.internal.format;

import dev.lakehouse.core.text.Words;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;

/** The bytes of a stream from the current record onwards, in a buffer that grows to a limit. */
public final class ByteWindow implements Closeable {
  /** Stands for a byte past the end of the file, or past the limit. */
  public static final int NONE = -1;

  private static final int USUAL_SIZE = 256 << 10;

  private final InputStream in;
  private final int limitOfGrowth;
  private byte[] bytes;
  private long offsetOfBuffer;
  private int start;
  private int limit;
  private boolean atEndOfFile;

  /** A window on a stream that stands at {@code offset} in its file. */
  public ByteWindow(InputStream in, long offset, int limitOfGrowth) {
    this(in, offset, Math.min(USUAL_SIZE, limitOfGrowth), limitOfGrowth);
  }

  /** Starts with a buffer of {@code size} bytes. */
  public ByteWindow(InputStream in, long offset, int size, int limitOfGrowth) {
    this.in = in;
    this.limitOfGrowth = limitOfGrowth;
    bytes = new byte[size];
    offsetOfBuffer = offset;
  }

  /** A window on a whole text in memory, from {@code offset} on. */
  public static ByteWindow of(byte[] text, int offset) {
    return new ByteWindow(
        new ByteArrayInputStream(text, offset, text.length),
        offset,
        text.length + 1,
        text.length + 1);
  }

  public byte[] bytes() {
    return bytes;
  }

  public int start() {
    return start;
  }

  public int limit() {
    return limit;
  }

  /** The end of a sentence about a record that does not fit. */
  public String tooLong() {
    return "longer than "
        + Words.bytes(limitOfGrowth)
        + ", the \"record_size\" in the source's \"limits\"";
  }

  /** The start's offset in the file. */
  public long offset() {
    return offsetOfBuffer + start;
  }

  /** Whether nothing follows the bytes at hand. */
  public boolean isAtEndOfFile() {
    return atEndOfFile;
  }

  public void startAt(int index) {
    start = index;
  }

  public boolean hasBytes() throws IOException {
    return at(0) != NONE;
  }

  /** Returns the byte at a distance from the start, and reads on if it must. */
  public int at(int distance) throws IOException {
    while (start + distance >= limit) {
      if (atEndOfFile || !extend()) {
        return NONE;
      }
    }
    return bytes[start + distance] & 0xff;
  }

  /** Returns the distance of the first line feed from a distance on, or else of {@link #NONE}. */
  public int lineEnd(int from) throws IOException {
    int distance = from;
    for (; at(distance) != NONE; distance = limit - start) {
      for (int i = start + distance; i < limit; i++) {
        if (bytes[i] == '\n') {
          return i - start;
        }
      }
    }
    return distance;
  }

  /** Moves the start past the next {@code wanted} byte, or to the end of the file. */
  public void skipPast(byte wanted) throws IOException {
    boolean found = false;
    while (!found && hasBytes()) {
      found = bytes[start++] == wanted;
    }
  }

  /** Reads on, which moves the start to index 0. Returns false if the window cannot grow. */
  public boolean extend() throws IOException {
    int kept = limit - start;
    if (kept == limitOfGrowth) {
      return false;
    }
    byte[] target =
        kept == bytes.length ? new byte[(int) Math.min(limitOfGrowth, 2L * kept)] : bytes;
    System.arraycopy(bytes, start, target, 0, kept);
    bytes = target;
    offsetOfBuffer += start;
    start = 0;
    limit = kept + in.readNBytes(bytes, kept, bytes.length - kept);
    atEndOfFile = limit < bytes.length;
    return true;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
