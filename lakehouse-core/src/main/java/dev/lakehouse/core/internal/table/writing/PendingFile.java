package dev.lakehouse.core.internal.table.writing;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.store.Store;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A data file while it is written. One for an object store is written to Spark's local folder and
 * then uploaded, because a store shows neither the size nor the footer of an unfinished object.
 */
public final class PendingFile implements Closeable {
  private final Path target;
  private final Path onDisk;

  public PendingFile(Path target) throws IOException {
    this.target = target;
    onDisk =
        Store.holds(target)
            ? Files.createTempDirectory(SparkProcess.scratch(), "lakehouse-")
                .resolve(target.getFileName().toString())
            : target;
  }

  /** It has the target's name. */
  public Path onDisk() {
    return onDisk;
  }

  /** Returns once the finished file is safely at its target. */
  public void keep() throws IOException {
    if (Store.holds(target)) {
      try (OutputStream out = Files.newOutputStream(target)) {
        Files.copy(onDisk, out);
      }
    }
    Folders.sync(target);
  }

  @Override
  public void close() throws IOException {
    if (Store.holds(target)) {
      Folders.delete(requireNonNull(onDisk.getParent()));
    }
  }
}
