package dev.lakehouse.core.internal.table.writing;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.spark.SparkProcess;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.io.Closeable;
import java.io.IOException;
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
        FileIO.of(target).has(Capability.PLAIN_PATHS)
            ? target
            : Files.createTempDirectory(SparkProcess.scratch(), "lakehouse-")
                .resolve(target.getFileName().toString());
  }

  /** The file on disk has the target's name. */
  public Path onDisk() {
    return onDisk;
  }

  /** Returns once the finished file is safely at its target. */
  public void keep() throws IOException {
    if (!onDisk.equals(target)) {
      FileIO.of(target).take(onDisk, target);
    }
    Folders.sync(target);
  }

  @Override
  public void close() throws IOException {
    if (!onDisk.equals(target)) {
      Folders.delete(requireNonNull(onDisk.getParent()));
    }
  }
}
