package dev.lakehouse.bronze.internal.unpack;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Turns each carriage return that no line feed follows into a line feed. */
public final class LoneReturns extends ChunkStream {
  private final PushbackInputStream in;
  private final byte[] bytes = new byte[CHUNK];

  public LoneReturns(InputStream in) {
    this.in = new PushbackInputStream(in);
  }

  @Override
  protected @Nullable ByteBuffer nextChunk() throws IOException {
    int count = in.readNBytes(bytes, 0, bytes.length);
    int following = in.read();
    if (following >= 0) {
      in.unread(following);
    }
    for (int i = 0; i < count; i++) {
      if (bytes[i] == '\r' && (i + 1 < count ? bytes[i + 1] : following) != '\n') {
        bytes[i] = '\n';
      }
    }
    return count == 0 ? null : ByteBuffer.wrap(bytes, 0, count);
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
