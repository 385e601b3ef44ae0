package dev.lakehouse.bronze.internal.unpack;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A stream whose bytes are made a piece at a time. */
public abstract class ChunkStream extends InputStream {
  public static final int CHUNK = 64 << 10;

  private ByteBuffer chunk = ByteBuffer.allocate(0);
  private boolean ended;

  /** The next bytes, or null after the last. The previous ones have all been read. */
  protected abstract @Nullable ByteBuffer nextChunk() throws IOException;

  @Override
  public final int read() throws IOException {
    return fill() ? chunk.get() & 0xff : -1;
  }

  @Override
  public final int read(byte[] buffer, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, chunk.remaining());
    chunk.get(buffer, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!chunk.hasRemaining() && !ended) {
      ByteBuffer next = nextChunk();
      ended = next == null;
      chunk = requireNonNullElse(next, chunk);
    }
    return chunk.hasRemaining();
  }
}
