package dev.lakehouse.core.internal.table;

import com.google.common.primitives.Longs;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the files of a lake's tables that nothing needs any more. It looks at no other folder. */
public final class Garbage {
  private final Lake lake;
  private final Set<TableVersion> needed;
  private final List<Path> found = new ArrayList<>();

  private Garbage(Lake lake, Set<TableVersion> needed) {
    this.lake = lake;
    this.needed = needed;
  }

  /**
   * Files and folders that belong to none of the needed versions, and not to what other engines see
   * now.
   */
  public static List<Path> find(Lake lake, Set<TableVersion> needed) throws IOException {
    Garbage garbage = new Garbage(lake, needed);
    for (String layer : List.of("silver", "gold")) {
      for (Path home : Folders.list(lake.root().resolve(layer))) {
        garbage.searchDelta(new DeltaFolder(home), layer + "/" + home.getFileName());
      }
      for (Path table : Folders.list(lake.versions(layer))) {
        garbage.searchVersions(table, layer + "/" + table.getFileName());
      }
    }
    return garbage.found;
  }

  private void searchVersions(Path table, String location) throws IOException {
    for (Path version : Folders.list(table)) {
      Long run = Longs.tryParse(version.getFileName().toString());
      if (run == null) {
        searchDelta(new DeltaFolder(version), location);
      } else if (!needed.contains(new TableVersion(TableFormat.PARQUET, location, run))
          && !needed.contains(new TableVersion(TableFormat.ORC, location, run))
          && !new PlainVersion(version).isShownBy(lake.root().resolve(location))) {
        found.add(version);
      }
    }
  }

  private void searchDelta(DeltaFolder table, String location) throws IOException {
    if (!table.exists()) {
      return;
    }
    long head = table.latestVersion();
    long oldest =
        needed.stream()
            .filter(
                version ->
                    version.format() == TableFormat.DELTA && version.location().equals(location))
            .mapToLong(TableVersion::number)
            .min()
            .orElse(head);
    // Other engines may have seen the versions in between, although no run recorded them.
    Set<String> live = new HashSet<>();
    for (long version = Math.max(0, Math.min(oldest, head)); version <= head; version++) {
      if (table.hasVersion(version)) {
        table.read(version).files().forEach(file -> live.add(file.name()));
      }
    }
    try (Stream<Path> files = Files.walk(table.path())) {
      files.filter(file -> isLeftOver(file, table, live)).forEach(found::add);
    }
  }

  /** An unfinished commit in the log, or a data file of ours that is not {@code live}. */
  private static boolean isLeftOver(Path file, DeltaFolder table, Set<String> live) {
    String name = file.getFileName().toString();
    if (file.startsWith(table.log())) {
      return name.startsWith(".") && name.endsWith(".tmp");
    }
    return name.startsWith("part-") && name.endsWith(".parquet") && !live.contains(name);
  }
}
