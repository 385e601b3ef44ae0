package dev.lakehouse.core.internal.table;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.store.Store;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.SparkEnv;
import org.apache.spark.util.Utils;

/**
 * A data file while it is written. One for an object store is written to Spark's local folder and
 * then uploaded, because a store shows neither the size nor the footer of an unfinished object.
 */
final class Draft implements Closeable {
  private final Path target;
  private final Path onDisk;

  Draft(Path target) throws IOException {
    this.target = target;
    onDisk =
        Store.holds(target)
            ? Files.createTempDirectory(scratch(), "lakehouse-")
                .resolve(target.getFileName().toString())
            : target;
  }

  /** It has the target's name. */
  Path onDisk() {
    return onDisk;
  }

  /** Returns once the finished file is safely at its target. */
  void keep() throws IOException {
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

  private static Path scratch() {
    SparkEnv spark = SparkEnv.get();
    return Path.of(
        spark == null || spark.isStopped()
            ? System.getProperty("java.io.tmpdir")
            : Utils.getLocalDir(spark.conf()));
  }
}
