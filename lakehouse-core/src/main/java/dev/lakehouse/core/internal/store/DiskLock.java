package dev.lakehouse.core.internal.store;

import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;

/** The writer's lock of a lake on a disk. The operating system frees it if the process dies. */
final class DiskLock implements FileIO.Lock {
  /**
   * Closing any channel to a file drops the process's lock on it, so this JVM must not open two.
   */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final BooleanSupplier isLake;
  private final List<Path> created = new ArrayList<>();
  private final Path file;
  private final FileChannel channel;

  DiskLock(Path root, Path folder, BooleanSupplier isLake) throws IOException {
    this.isLake = isLake;
    for (Path each = folder; each != null && !Files.exists(each); each = each.getParent()) {
      created.add(each);
    }
    file = Files.createDirectories(folder).toRealPath().resolve("lock");
    channel = lock(root, file);
  }

  @Override
  public boolean isHeld() {
    return true;
  }

  /** If no lake came of it, the folders that were made for the lock go too. */
  @Override
  public void close() throws IOException {
    try (channel) {
      if (!isLake.getAsBoolean() && !created.isEmpty()) {
        Files.delete(file);
        for (Path folder : created) {
          Files.delete(folder);
        }
      }
    } finally {
      HELD.remove(file);
    }
  }

  private static FileChannel lock(Path root, Path file) throws IOException {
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
        "Another run is writing to the lake at " + root + ". Wait for it to end, then try again.");
  }
}
