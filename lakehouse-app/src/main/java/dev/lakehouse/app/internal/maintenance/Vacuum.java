package dev.lakehouse.app.internal.maintenance;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.app.internal.checking.PublishedTables;
import dev.lakehouse.app.result.VacuumResult;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.table.committing.UnusedFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Frees the table versions that no recent run needs, and what a crash has left. */
public final class Vacuum {
  private Vacuum() {}

  /** Finds the files, and changes nothing. */
  public static VacuumResult find(Lake lake, Duration retention) {
    try {
      return search(lake, retention, Folders.list(lake.staging()));
    } catch (IOException e) {
      throw Failures.explain("Cannot search the lake", e);
    }
  }

  /**
   * Deletes the files. It holds the writer's lock, so a file that no commit names is not about to
   * be named.
   */
  public static VacuumResult run(Lake lake, Duration retention) {
    try (Workspace unused = Workspace.open(lake.requireWritten())) {
      VacuumResult found = search(lake, retention, List.of());
      for (Path path : found.paths()) {
        Folders.delete(path);
      }
      return found;
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  private static VacuumResult search(Lake lake, Duration retention, List<Path> staged)
      throws IOException {
    // What a damaged table no longer lists may be what a repair needs.
    PublishedTables current =
        new PublishedTables(
            lake.requireWritten(), lake.runs().last(RunRecord.Status.PUBLISHED), any -> true);
    current.requireSoundLogs();
    current.requireFiles();
    Instant cutoff = Instant.now().minus(retention);
    Set<TableVersion> needed = new HashSet<>();
    lake.runs()
        .lastAttempt()
        .filter(run -> run.status() != RunRecord.Status.PUBLISHED)
        .ifPresent(run -> needed.addAll(versionsOf(run)));
    long lastPurge = ErasedSubjects.lastPurgeOf(lake);
    long oldestRun = 0;
    boolean isWhole = true;
    // A published run is needed while it was the current one at any time since the cutoff.
    for (RunRecord run : (Iterable<RunRecord>) lake.runs().newestFirst()::iterator) {
      boolean isRecent = run.ended().isAfter(cutoff);
      if (run.status() == RunRecord.Status.PUBLISHED) {
        needed.addAll(versionsOf(run));
        oldestRun = isWhole ? run.run() : oldestRun;
        isWhole &= !run.wasErasure() && run.run() > lastPurge;
        if (!isRecent) {
          break;
        }
      } else if (isRecent) {
        needed.addAll(versionsOf(run));
      }
    }
    List<Path> paths =
        ImmutableList.<Path>builder().addAll(UnusedFiles.find(lake, needed)).addAll(staged).build();
    long bytes = 0;
    for (Path path : paths) {
      bytes += Folders.size(path);
    }
    return new VacuumResult(paths, bytes, oldestRun);
  }

  private static List<TableVersion> versionsOf(RunRecord run) {
    return run.tables().values().stream()
        .flatMap(table -> Stream.ofNullable(table.version()))
        .toList();
  }
}
