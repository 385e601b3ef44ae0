package dev.lakehouse.bronze.internal.input;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.function.LongConsumer;
import org.apache.commons.io.input.ReadAheadInputStream;

/** Copies a file while it is being read, so that landing takes one pass over the bytes. */
public final class Copier extends InputStream {
  private static final int AHEAD = 1 << 20;

  private final InputStream in;
  private final OutputStream out;
  private final LongConsumer progress;
  private final Hasher hash = Hashing.sha256().newHasher();
  private long size;
  private boolean ended;

  public Copier(InputStream in, OutputStream out, LongConsumer progress) {
    this.in = in;
    this.out = out;
    this.progress = progress;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("landing was cancelled");
    }
    int read = ended ? -1 : in.read(buffer, offset, length);
    if (read > 0) {
      hash.putBytes(buffer, offset, read);
      out.write(buffer, offset, read);
      size += read;
      progress.accept(read);
    } else if (read < 0) {
      // Detection may go on to read the copy, and an object is there only once it is closed.
      out.close();
      ended = true;
    }
    return read;
  }

  /**
   * Returns these bytes, copied and hashed on another thread while the caller works on them, if
   * there are enough to pay for it.
   */
  public InputStream ahead(long expected) throws IOException {
    return expected < 8L * AHEAD
        ? this
        : ReadAheadInputStream.builder().setInputStream(this).setBufferSize(AHEAD).get();
  }

  public long size() {
    return size;
  }

  /** The hash of what was read. Call it once. */
  public String sha256() {
    return hash.hash().toString();
  }
}
