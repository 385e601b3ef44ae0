package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.LakehouseException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The writer's lock of a lake on a disk. The operating system frees it if the process dies. */
final class DiskLock implements Closeable {
  /**
   * Closing any channel to a file drops the process's lock on it, so this JVM must not open two.
   */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Lake lake;
  private final Path file;
  private final FileChannel channel;
  private final List<Path> created;

  private DiskLock(Lake lake, Path file, FileChannel channel, List<Path> created) {
    this.lake = lake;
    this.file = file;
    this.channel = channel;
    this.created = created;
  }

  static DiskLock take(Lake lake) throws IOException {
    List<Path> created = new ArrayList<>();
    for (Path folder = lake.internal();
        folder != null && !Files.exists(folder);
        folder = folder.getParent()) {
      created.add(folder);
    }
    Path file = Files.createDirectories(lake.internal()).toRealPath().resolve("lock");
    return new DiskLock(lake, file, lock(lake, file), created);
  }

  /** If no lake came of it, the folders that were made for the lock go too. */
  @Override
  public void close() throws IOException {
    try (channel) {
      if (!lake.exists() && !created.isEmpty()) {
        Files.delete(file);
        for (Path folder : created) {
          Files.delete(folder);
        }
      }
    } finally {
      HELD.remove(file);
    }
  }

  private static FileChannel lock(Lake lake, Path file) throws IOException {
    if (HELD.add(file)) {
      FileChannel channel = null;
      boolean locked = false;
      try {
        channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        locked = channel.tryLock() != null;
        if (locked) {
          return channel;
        }
      } finally {
        if (!locked) {
          if (channel != null) {
            channel.close();
          }
          HELD.remove(file);
        }
      }
    }
    throw LakehouseException.failed(
        "Another run is writing to the lake at "
            + lake.root()
            + ". Wait for it to end, then try again.");
  }
}
