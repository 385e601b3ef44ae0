package dev.lakehouse.core.internal.store;

import com.google.common.collect.ImmutableMap;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PositionedReadable;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.VectoredReadUtils;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * Hadoop's local file system without its {@code .crc} side files, and without the {@code chmod}
 * process that it starts for every file when its native library is missing. Files get the user's
 * umask. It is public only because Hadoop creates it by name.
 */
public class LocalDisk extends RawLocalFileSystem {
  /** Selects this file system for one read or write, and not for the rest of the JVM. */
  public static final ImmutableMap<String, String> OPTIONS =
      ImmutableMap.of(
          "fs.file.impl", LocalDisk.class.getName(), "fs.file.impl.disable.cache", "true");

  static FileSystem open() throws IOException {
    FileSystem disk = new LocalDisk();
    disk.initialize(URI.create("file:///"), new Configuration(/* loadDefaults= */ false));
    return disk;
  }

  public static Configuration use(Configuration configuration) {
    OPTIONS.forEach(configuration::set);
    return configuration;
  }

  @Override
  public String getScheme() {
    return "file";
  }

  @Override
  public void setPermission(Path path, FsPermission permission) {}

  /** Reads ranges one by one, because Hadoop does not count the bytes of its own vectored reads. */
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

  /**
   * The disk for Delta's log, whose files are written under another name and then renamed. A commit
   * is on the disk before it has its name, and its name before the run goes on.
   */
  public static final class Durable extends LocalDisk {
    static final Configuration SETTINGS = use(new Configuration());

    static {
      SETTINGS.set("fs.file.impl", Durable.class.getName());
    }

    @Override
    public boolean rename(Path from, Path to) throws IOException {
      LocalFileIO.INSTANCE.sync(pathToFile(from).toPath());
      boolean done = super.rename(from, to);
      LocalFileIO.INSTANCE.sync(pathToFile(to.getParent()).toPath());
      return done;
    }
  }
}
