package dev.lakehouse.core.internal.lake;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where things are in a lake. No file in a lake holds an absolute path. */
public record Lake(Path root, @Nullable Path scratch, InstantSource clock) {
  /** Raised by a release that changes what is stored in a way that earlier ones cannot read. */
  public static final int FORMAT_VERSION = 3;

  /** The page that is written into a lake, unless the user names another place. */
  public static final String REPORT = "report.html";

  private static final String MARKER = "lake.json";
  private static final List<String> FOLDERS =
      List.of("bronze", "silver", "gold", "runs", "checkpoints");

  record Marker(int formatVersion) {
    Marker {
      checkArgument(formatVersion > 0, "no format version");
    }
  }

  private Lake(Path root) {
    this(root, null, InstantSource.system());
  }

  /** The lake in a folder, which need not exist yet. Nothing is written. */
  public static Lake at(Path root) {
    Lake lake = possiblyDamaged(root);
    Optional<Finding> marker = lake.inspectMarker();
    if (marker.isPresent()) {
      throw marker.get().damage().stop();
    }
    return lake;
  }

  /** Opens a lake for a repair: the lake's own marker may be lost. */
  public static Lake possiblyDamaged(Path root) {
    Lake lake = new Lake(root.toAbsolutePath().normalize());
    if (lake.exists()) {
      int version =
          Documents.ifSound(lake.marker(), Marker.class)
              .map(Marker::formatVersion)
              .orElse(FORMAT_VERSION);
      if (version > FORMAT_VERSION) {
        throw LakehouseException.failed(
            "The lake at "
                + lake.root
                + " has format version "
                + version
                + ", and this release knows only versions up to "
                + FORMAT_VERSION
                + ". Use the release that wrote it, or a later one.");
      }
    } else if (FOLDERS.stream().anyMatch(folder -> Files.exists(lake.root.resolve(folder)))
        && !lake.hasLostItsMarker()) {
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

  /** Damage to the file that makes the folder a lake. */
  public Optional<Finding> inspectMarker() {
    if (exists() ? Documents.ifSound(marker(), Marker.class).isPresent() : !hasLostItsMarker()) {
      return Optional.empty();
    }
    return Optional.of(
        new Finding(
            Documents.damageTo(marker()),
            "writes it again",
            salvage -> {
              salvage.setAside(marker());
              mark();
            }));
  }

  /** Throws for a folder in which no run has left anything. */
  public Lake requireWritten() {
    if (!exists() && !hasLostItsMarker()) {
      throw LakehouseException.failed(
          "There is no lake at "
              + root
              + ". Run the pipeline first, or name another lake with --lake.");
    }
    return this;
  }

  /** Other programs have folders named runs too, but not with our records in them. */
  private boolean hasLostItsMarker() {
    return Files.exists(owner()) || runs().survivors().findAny().isPresent();
  }

  public boolean exists() {
    return Documents.exists(marker());
  }

  /** Whether a run has written to a folder, which may be any. */
  public static boolean isAt(Path folder) {
    return Files.isDirectory(folder) && new Lake(folder).exists();
  }

  /**
   * Returns this lake for work that takes no lock and is never committed: it stages in another
   * folder.
   */
  public Lake stagingIn(Path folder) {
    return new Lake(root, folder, clock);
  }

  /** Returns this lake for a run that goes by another clock, as a test's does. */
  public Lake withClock(InstantSource other) {
    return new Lake(root, scratch, other);
  }

  public Instant now() {
    return clock.instant();
  }

  /** A new name for a folder that {@link #stagingIn} can take, where a cluster can write too. */
  public Path newScratch() {
    return internal().resolve("scratch-" + UUID.randomUUID());
  }

  public Path bronze(String source) {
    return root.resolve("bronze").resolve(source);
  }

  public Path checkpoint(String table) {
    return requireNonNullElse(scratch, root).resolve("checkpoints").resolve(table);
  }

  public Path logs() {
    return root.resolve("logs");
  }

  /** Where a table's files are kept while they are not in the table's own folder. */
  public Path versions(String location) {
    return internal().resolve("versions").resolve(location);
  }

  public RunLog runs() {
    return new RunLog(
        root.resolve("runs"),
        backup("runs"),
        () -> Production.of(this).map(Production::firstRun).orElse(1L));
  }

  /** Where the second copies of the run log, or of a table's Delta log, are. */
  public Path backup(String location) {
    return internal().resolve("spare").resolve(location);
  }

  /** Whether a file or folder of this name, directly in a lake, is the lake's own. */
  public static boolean isPart(String name) {
    return new Lake(Path.of("")).parts().stream().anyMatch(part -> part.toString().equals(name));
  }

  /** The folders and files that the lake keeps for itself. */
  public List<Path> parts() {
    return Stream.concat(
            FOLDERS.stream().map(root::resolve), Stream.of(marker(), logs(), internal()))
        .toList();
  }

  /** Where a run writes until it commits. */
  public Path staging() {
    return requireNonNullElse(scratch, internal()).resolve("staging");
  }

  /** Where a lake notes that its pipeline's SQL is sound. */
  public static Path checkedSql(Path root) {
    return new Lake(root).internal().resolve("checked.json");
  }

  /**
   * What the lake holds beside bronze, its tables and its run log, and can do without. Any of it
   * may quote a record.
   */
  public List<Path> leftovers() throws IOException {
    return Stream.concat(
            Stream.of(logs(), root.resolve(REPORT), internal().resolve("damaged"))
                .filter(Files::exists),
            Folders.list(internal()).stream()
                .filter(path -> String.valueOf(path.getFileName()).startsWith("scratch-")))
        .toList();
  }

  /** Every folder that holds a version of a table, given as in {@code silver/sales}. */
  public List<Path> foldersOf(String location) {
    return List.of(root.resolve(location), versions(location), backup(location));
  }

  /** Where a lake notes which files it has exported to. */
  public Path exportedFiles() {
    return internal().resolve("exported-files.json");
  }

  /** Where a lake notes which versions of its tables have reached their databases. */
  public Path exported() {
    return internal().resolve("exported.json");
  }

  /** Where a lake keeps the id by which its exports know it. */
  public static Path identity(Path root) {
    return new Lake(root).internal().resolve("identity.json");
  }

  Path owner() {
    return internal().resolve("owner.json");
  }

  Path internal() {
    return root.resolve("_lakehouse");
  }

  /**
   * Makes the folder a lake of the present format, before anything of that format is written. Older
   * documents are upgraded as they are read, so a kill cannot leave a lake between two formats.
   */
  public void mark() throws IOException {
    if (!exists()) {
      Documents.create(marker(), new Marker(FORMAT_VERSION));
    } else if (Documents.read(marker(), Marker.class).formatVersion() < FORMAT_VERSION) {
      Documents.write(marker(), new Marker(FORMAT_VERSION));
    }
  }

  private Path marker() {
    return root.resolve(MARKER);
  }
}
