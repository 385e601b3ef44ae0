package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Where things are in a lake. No file in a lake holds an absolute path. */
public final class Lake {
  /** Raised by a release that changes what is stored in a way that earlier ones cannot read. */
  public static final int FORMAT_VERSION = 1;

  private static final String MARKER = "lake.json";
  private static final List<String> FOLDERS =
      List.of("bronze", "silver", "gold", "runs", "checkpoints");

  record Marker(int formatVersion) {}

  private final Path root;

  private Lake(Path root) {
    this.root = root;
  }

  /** The lake in a folder, which need not exist yet. Nothing is written. */
  public static Lake at(Path root) {
    Lake lake = new Lake(root.toAbsolutePath().normalize());
    if (lake.exists()) {
      int version = Documents.read(lake.marker(), Marker.class).formatVersion();
      if (version != FORMAT_VERSION) {
        throw LakehouseException.failed(
            "The lake at "
                + lake.root
                + " has format version "
                + version
                + ", and this release knows only version "
                + FORMAT_VERSION
                + ". Use the release that wrote it, or a later one.");
      }
    } else if (FOLDERS.stream().anyMatch(folder -> Files.exists(lake.root.resolve(folder)))) {
      throw LakehouseException.failed(
          lake.root
              + " has a folder named like a lake's ("
              + String.join(", ", FOLDERS)
              + ") but no "
              + MARKER
              + ", so it may hold other data. Choose a new folder with --lake.");
    }
    return lake;
  }

  public boolean exists() {
    return Files.exists(marker());
  }

  /** Whether a path is one that the lake keeps for itself. */
  public boolean owns(Path path) {
    return Stream.concat(
                FOLDERS.stream().map(root::resolve), Stream.of(marker(), logs(), internal()))
            .anyMatch(path::startsWith)
        || root.startsWith(path);
  }

  public Path root() {
    return root;
  }

  public Path bronze(String source) {
    return root.resolve("bronze").resolve(source);
  }

  public Path checkpoint(String table) {
    return root.resolve("checkpoints").resolve(table);
  }

  public Path logs() {
    return root.resolve("logs");
  }

  /** Where a table's files are kept while they are not in the table's own folder. */
  public Path versions(String location) {
    return internal().resolve("versions").resolve(location);
  }

  public RunLog runs() {
    return new RunLog(root.resolve("runs"));
  }

  /** Where a run writes until it commits. */
  public Path staging() {
    return internal().resolve("staging");
  }

  Path internal() {
    return root.resolve("_lakehouse");
  }

  void mark() throws IOException {
    if (!exists()) {
      Documents.create(marker(), new Marker(FORMAT_VERSION));
    }
  }

  private Path marker() {
    return root.resolve(MARKER);
  }
}
