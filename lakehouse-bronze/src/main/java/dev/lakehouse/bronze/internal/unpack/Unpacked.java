package dev.lakehouse.bronze.internal.unpack;

import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A decompressor's output, held to a limit, with its failures in plain words. */
public final class Unpacked extends ChunkStream {
  private final InputStream in;
  private final Closeable owner;
  private final String kind;
  private final long mostBytes;
  private final byte[] bytes = new byte[CHUNK];
  private long size;

  /** {@code owner} is closed with the stream. */
  public Unpacked(InputStream in, Closeable owner, String kind, long mostBytes) {
    this.in = in;
    this.owner = owner;
    this.kind = kind;
    this.mostBytes = mostBytes;
  }

  public static UnreadableFile tooLarge(long mostBytes) {
    return UnreadableFile.pastLimit(
        "it unpacks to more than " + Words.bytes(mostBytes), "unpacked_size");
  }

  @Override
  protected @Nullable ByteBuffer nextChunk() throws IOException {
    int count;
    try {
      count = in.readNBytes(bytes, 0, bytes.length);
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(kind, e);
    }
    size += count;
    if (size > mostBytes) {
      throw tooLarge(mostBytes);
    }
    return count == 0 ? null : ByteBuffer.wrap(bytes, 0, count);
  }

  @Override
  public void close() throws IOException {
    try (owner) {
      in.close();
    }
  }
}
