package dev.lakehouse.bench;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PositionedReadable;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.VectoredReadUtils;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * Reads ranges one by one, because Hadoop does not count the bytes of its own vectored reads. It is
 * public because Hadoop creates it by name.
 */
public final class CountingDisk extends RawLocalFileSystem {
  @Override
  public String getScheme() {
    return "file";
  }

  /** Spares the {@code chmod} process that Hadoop would start for each file. */
  @Override
  public void setPermission(Path path, FsPermission permission) {}

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    InputStream file = super.open(path, bufferSize).getWrappedStream();
    return new FSDataInputStream(file) {
      @Override
      public void readVectored(List<? extends FileRange> ranges, IntFunction<ByteBuffer> allocate)
          throws IOException {
        VectoredReadUtils.readVectored((PositionedReadable) file, ranges, allocate);
      }
    };
  }
}
