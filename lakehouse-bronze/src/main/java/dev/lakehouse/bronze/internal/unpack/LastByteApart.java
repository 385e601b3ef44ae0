package dev.lakehouse.bronze.internal.unpack;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/**
 * Hands over a file's last byte in a read of its own. The zstd library takes a file for complete if
 * any frame ended since its last read, and so would miss that a later frame was cut short.
 */
public final class LastByteApart extends FilterInputStream {
  private long left;

  public LastByteApart(InputStream in, long size) {
    super(in);
    left = size;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = in.read(bytes, offset, (int) Math.min(length, Math.max(1, left - 1)));
    left -= Math.max(0, count);
    return count;
  }
}
