package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A writer's hold on a lake: the lock, and a staging folder for everything that is not yet
 * committed. Closing it discards what is still staged, so a run that stops early leaves no trace.
 */
public final class Workspace implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Workspace.class);

  private final Lake lake;
  private final FileIO.Lock lock;

  private Workspace(Lake lake, FileIO.Lock lock) {
    this.lake = lake;
    this.lock = lock;
  }

  /** Takes the lake's lock, or throws if another writer has it or an erasure is unfinished. */
  public static Workspace open(Lake lake) {
    return open(lake, /* erases= */ false);
  }

  /** Takes the lock for an erasure, which finishes any other. */
  public static Workspace openToErase(Lake lake) {
    return open(lake, /* erases= */ true);
  }

  /** Takes the lock for a purge, which finishes another purge but no erasure of subjects. */
  public static Workspace openToPurge(Lake lake) {
    return open(lake, ErasedSubjects.hasUnfinishedPurge(lake));
  }

  public static String unfinishedErasure(Lake lake) {
    return "An erasure of the lake at "
        + lake.root()
        + " is unfinished, so nothing else may write to it. To finish it, "
        + (ErasedSubjects.hasUnfinishedPurge(lake)
            ? "run the pipeline."
            : "run \"lakehouse erase\" on the pipeline again.");
  }

  private static Workspace open(Lake lake, boolean erases) {
    try {
      Workspace workspace =
          new Workspace(
              lake, FileIO.of(lake.root()).lock(lake.root(), lake.internal(), lake::exists));

      try {
        if (!erases && ErasedSubjects.isUnfinished(lake)) {
          throw LakehouseException.failed(unfinishedErasure(lake));
        }
        workspace.clear();
        return workspace;
      } catch (Throwable e) {
        workspace.close();
        throw e;
      }
    } catch (IOException e) {
      throw unwritable(lake, e);
    }
  }

  public static LakehouseException unwritable(Lake lake, IOException cause) {
    return LakehouseException.failed(
        "Cannot write to the lake at "
            + lake.root()
            + ": "
            + Words.cause(cause)
            + ". Check its permissions and the disk's free space, or choose another folder with --lake.",
        cause);
  }

  public Lake lake() {
    return lake;
  }

  /** A folder in the lake, so that what is staged there can be committed by a rename. */
  public Path staging() {
    return lake.staging();
  }

  /** Discards all that is staged. */
  public void clear() throws IOException {
    Folders.delete(staging());
    Files.createDirectory(staging());
  }

  /** Whether the lock has run out, which can happen only in an object store. */
  public boolean isLost() {
    return !lock.isHeld();
  }

  @Override
  public void close() {
    try (lock) {
      Folders.delete(staging());
    } catch (IOException | LakehouseException e) {
      LOG.warn("Could not clear the staging folder; the next run will", e);
    }
  }
}
