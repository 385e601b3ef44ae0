package dev.lakehouse.core.internal.table.committing;

import com.google.common.primitives.Longs;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletionVector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the files of a lake's tables that nothing needs any more. It looks at no other folder. */
public final class UnusedFiles {
  private final Lake lake;
  private final Set<TableVersion> needed;
  private final List<Path> found = new ArrayList<>();

  private UnusedFiles(Lake lake, Set<TableVersion> needed) {
    this.lake = lake;
    this.needed = needed;
  }

  /**
   * Files and folders that belong to none of the needed versions, and not to what other engines see
   * now.
   */
  public static List<Path> find(Lake lake, Set<TableVersion> needed) throws IOException {
    UnusedFiles garbage = new UnusedFiles(lake, needed);
    for (String location : TableStore.locationsIn(lake.root()::resolve)) {
      garbage.searchDelta(lake.root().resolve(location), location);
    }
    // The second copy of a log goes once its table has left the pipeline and been deleted.
    for (String location : TableStore.locationsIn(lake::backup)) {
      if (!Files.exists(new TableStore(lake).deltaOrParked(location).path())
          && needed.stream().noneMatch(version -> version.location().equals(location))) {
        garbage.found.add(lake.backup(location));
      }
    }
    for (String location : TableStore.locationsIn(lake::versions)) {
      garbage.searchVersions(location);
    }
    return garbage.found;
  }

  private void searchVersions(String location) throws IOException {
    for (Path version : Folders.list(lake.versions(location))) {
      Long run = Longs.tryParse(version.getFileName().toString());
      if (run == null) {
        searchDelta(version, location);
      } else if (!needed.contains(new TableVersion(TableFormat.PARQUET, location, run))
          && !needed.contains(new TableVersion(TableFormat.ORC, location, run))
          && !new PlainVersion(version).isShownBy(lake.root().resolve(location))) {
        found.add(version);
      }
    }
  }

  private void searchDelta(Path home, String location) throws IOException {
    DeltaFolder table = new DeltaFolder(home, lake.backup(location));
    if (!table.exists()) {
      return;
    }
    DeltaLog log = table.log();
    long head = log.latestVersion();
    long oldest =
        needed.stream()
            .filter(
                version ->
                    version.format() == TableFormat.DELTA && version.location().equals(location))
            .mapToLong(TableVersion::number)
            .min()
            .orElse(head);
    Optional<Damage> damaged = log.damageFrom(head);
    if (damaged.isPresent()) {
      // The files of a lost commit would look like those of a crash.
      throw damaged.get().stop();
    }
    Set<String> live = new HashSet<>();
    if (head >= 0) {
      long first = log.firstReadableFrom(Math.min(oldest, head));
      table.read(first).files().forEach(file -> live.addAll(namesOf(file)));
      // Other engines may have seen the versions in between, although no run recorded them.
      for (long version = first + 1; version <= head; version++) {
        log.commit(version).added().values().forEach(file -> live.addAll(namesOf(file)));
      }
      found.addAll(log.expired(first, Instant.now()));
    }
    try (Stream<Path> files = Files.walk(table.path())) {
      files.filter(file -> isLeftOver(file, table, live)).forEach(found::add);
    }
  }

  private static List<String> namesOf(DataFile file) {
    return file.deleted() instanceof DeletionVector vector
        ? List.of(file.name(), vector.file().getFileName().toString())
        : List.of(file.name());
  }

  /**
   * An unfinished commit in the log, or a data file or deletion vector of ours that is not {@code
   * live}.
   */
  private static boolean isLeftOver(Path file, DeltaFolder table, Set<String> live) {
    String name = file.getFileName().toString();
    if (file.startsWith(table.log().folder())) {
      return name.startsWith(".") && name.endsWith(".tmp");
    }
    boolean isOurs =
        (name.startsWith("part-") && name.endsWith(".parquet"))
            || (DeletionVector.isFileName(name) && table.path().equals(file.getParent()));
    return isOurs && !live.contains(name);
  }
}
