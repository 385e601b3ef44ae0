package dev.lakehouse.app.internal.running;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A folder in which tables are staged that no run commits. */
public record Scratch(Lake real, Path folder) implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Scratch.class);

  private static final String TEMPORARY = "lakehouse-";

  /**
   * Names one that needs no lock. A staged table lists old and new files together, so both must be
   * on one kind of storage, and in the executors' reach.
   */
  public static Scratch of(Lake real, boolean onCluster) {
    boolean isBeside = !onCluster && real.root().getFileSystem().equals(FileSystems.getDefault());
    return isBeside ? temporary(real) : new Scratch(real, real.newScratch());
  }

  static Scratch temporary(Lake real) {
    return new Scratch(
        real,
        Path.of(System.getProperty("java.io.tmpdir"), TEMPORARY + UUID.randomUUID())
            .toAbsolutePath());
  }

  /** The lake, staging in this folder. */
  public Lake lake() {
    return real.stagingIn(folder);
  }

  /** Creates the folder, unless it is there, and gives {@link #lake}. */
  public Lake make(PipelineSpec pipeline) throws IOException {
    if (!Files.exists(folder)
        && String.valueOf(folder.getFileName()).startsWith(TEMPORARY)
        && folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      // The folder for temporary files is everyone's.
      Files.createDirectory(
          folder,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }
    Files.createDirectories(lake().staging());
    // With an empty folder, a window makes its state again from the tables, and takes it for no
    // loss.
    for (Table table : pipeline.tables()) {
      Files.createDirectories(lake().checkpoint(table.name()));
    }
    return lake();
  }

  @Override
  public void close() {
    try {
      Folders.delete(folder);
    } catch (IOException e) {
      LOG.warn("Could not remove {}", folder, e);
    }
  }
}
