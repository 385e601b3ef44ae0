package dev.lakehouse.core.internal.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.util.functional.FutureIO;

/** An object, open for reading. */
final class StoreChannel implements SeekableByteChannel {
  private final Path path;
  private final FSDataInputStream in;
  private final long size;
  private long position;
  private boolean open = true;

  StoreChannel(Path path) throws IOException {
    this.path = path;
    HadoopFileIO io = HadoopFileIO.of(path);
    FileStatus status = io.send(path, FileSystem::getFileStatus);
    size = status.getLen();
    in =
        io.send(
            path,
            (files, at) -> FutureIO.awaitFuture(files.openFile(at).withFileStatus(status).build()));
  }

  @Override
  public int read(ByteBuffer target) {
    if (position >= size) {
      return -1;
    }
    ByteBuffer heap = target.hasArray() ? target.slice() : ByteBuffer.allocate(target.remaining());
    try {
      if (in.getPos() != position) {
        in.seek(position);
      }
      int count = in.read(heap.array(), heap.arrayOffset(), heap.remaining());
      if (count < 0) {
        throw new IOException("it ended after " + position + " of " + size + " bytes");
      }
      position += count;
      if (target.hasArray()) {
        target.position(target.position() + count);
      } else {
        target.put(heap.limit(count));
      }
      return count;
    } catch (IOException e) {
      // Readers take an IOException for a fault in the file's content.
      throw Diagnosis.explain(path.toUri(), e);
    }
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long other) {
    position = other;
    return this;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public void close() throws IOException {
    open = false;
    in.close();
  }

  @Override
  public int write(ByteBuffer source) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long length) {
    throw new NonWritableChannelException();
  }
}
