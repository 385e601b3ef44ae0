package dev.lakehouse.core.internal.table.committing;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.migration.OldStamps;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.files.spark.FileFormats;
import dev.lakehouse.core.internal.table.writing.PendingFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One version of a table that has no log of its own: a folder of files that never changes, and a
 * manifest. Other engines read a second folder, the view, of hard links to the current version's
 * files. A stamp in the view names that version. It is an empty file, since Polars fails on any
 * other beside the data.
 */
record PlainVersion(Path folder) {
  private static final String MANIFEST = "_manifest.json";
  private static final String STAMP = "_version_";

  private static final String EMPTY = "part-00000-empty.";

  record Manifest(String schema, List<String> partitionBy, List<DataFile> files) {
    Manifest {
      requireNonNull(schema);
      requireNonNull(partitionBy);
      requireNonNull(files);
    }
  }

  /** Whether a folder is the view of any version. */
  static boolean isView(Path view) throws IOException {
    return !stampsIn(view).isEmpty();
  }

  /** Damage to the list of the version's files. Without it the folder is of no use. */
  Optional<Finding> inspect() {
    Path file = manifest();
    return exists() && Documents.ifSound(file, Manifest.class).isEmpty()
        ? Optional.of(Finding.settingAside(Damage.unreadable(file), folder))
        : Optional.empty();
  }

  Path manifest() {
    return folder.resolve(MANIFEST);
  }

  boolean exists() {
    return Files.exists(manifest());
  }

  TableFiles read() {
    Manifest manifest = Documents.read(manifest(), Manifest.class);
    return new TableFiles(folder, manifest.schema(), manifest.partitionBy(), manifest.files());
  }

  void keep(TableFiles staged) throws IOException {
    // A folder that is there already is from a run that died before it was recorded.
    Folders.delete(folder);
    Folders.moveAll(
        staged.files().stream()
            .collect(
                toImmutableMap(
                    file -> staged.folder().resolve(file.path()),
                    file -> folder.resolve(file.path()))));
    Documents.write(
        manifest(), new Manifest(staged.schemaJson(), staged.partitionBy(), staged.files()));
  }

  boolean isShownBy(Path view) {
    try {
      return exists()
          && (Files.exists(stampIn(view))
              || OldStamps.names(view, folder.getFileName().toString()));
    } catch (IOException missing) {
      return false;
    }
  }

  /**
   * The files by which a view of this version differs from it: in their names and sizes or, in
   * {@code depth}, their bytes.
   */
  List<Damage> changesIn(Path view, boolean depth) throws IOException {
    TableFiles table = read();
    Map<String, DataFile> expected =
        new LinkedHashMap<>(Maps.uniqueIndex(table.files(), DataFile::name));
    List<Damage> changes = new ArrayList<>();
    try (Stream<Path> files =
        Files.find(view, Integer.MAX_VALUE, (file, attributes) -> attributes.isRegularFile())) {
      for (Path file : (Iterable<Path>) files::iterator) {
        String name = file.getFileName().toString();
        DataFile known = expected.remove(name);
        if (known != null) {
          Optional<Damage> size = Damage.ofSize(file, known.bytes());
          size.ifPresent(changes::add);
          Path original = table.pathOf(known);
          if (size.isEmpty()
              && depth
              && Files.exists(original)
              && Files.mismatch(file, original) >= 0) {
            changes.add(new Damage(file, "differs from " + original));
          }
        } else if (name.matches("[^_.].*\\.(parquet|orc)") && !name.startsWith(EMPTY)) {
          changes.add(new Damage(file, "is no file of the table"));
        }
      }
    }
    for (DataFile file : expected.values()) {
      changes.add(
          Damage.missing(view.resolve(PartitionValues.hiveFolder(table, file) + file.name())));
    }
    return changes;
  }

  /** Lays staged files out in {@code view} as readers of plain files expect them. */
  void link(TableFiles staged, Path view, TableFormat format) throws IOException {
    Files.createDirectories(view);
    restamp(
        view, FileIO.of(view).has(Capability.ATOMIC_RENAME) ? stampIn(view) : view.resolve(STAMP));
    Set<Path> folders = new HashSet<>(Set.of(view));
    for (DataFile file : staged.files()) {
      Path link =
          partitionFolder(view, PartitionValues.hiveFolder(staged, file)).resolve(file.path());
      Path target = staged.folder().resolve(file.path());
      Folders.link(target, link);
      Stream.iterate(link.getParent(), each -> each.startsWith(view), Path::getParent)
          .forEach(folders::add);
    }
    if (staged.files().isEmpty()) {
      // Without a file, a reader of the folder would find no columns and fail.
      try (PendingFile draft = new PendingFile(view.resolve(EMPTY + format.key()))) {
        FileFormats.writeEmpty(format, staged.schema(), draft.onDisk());
        draft.keep();
      }
    }
    for (Path each : folders) {
      Folders.sync(each);
    }
  }

  /**
   * Puts a view from {@link #link} in the place of what other engines read now, which goes to
   * {@code away}. A store moves a folder file by file, so there it has no valid stamp meanwhile.
   */
  void show(Path view, Path home, Path away) throws IOException {
    boolean inSteps = !FileIO.of(home).has(Capability.ATOMIC_RENAME);
    if (Files.exists(home) && inSteps) {
      restamp(home, home.resolve(STAMP));
      Folders.delete(home);
    } else if (Files.exists(home)) {
      Folders.move(home, away);
    }
    Folders.move(view, home);
    if (inSteps) {
      restamp(home, stampIn(home));
    }
  }

  private Path stampIn(Path view) {
    return view.resolve(STAMP + folder.getFileName());
  }

  /** With a stamp that has no number, the folder still counts as a view, but of no version. */
  private static void restamp(Path view, Path stamp) throws IOException {
    Files.write(stamp, new byte[0]);
    for (Path other : stampsIn(view)) {
      if (!other.getFileName().equals(stamp.getFileName())) {
        Files.delete(other);
      }
    }
  }

  private static List<Path> stampsIn(Path view) throws IOException {
    return Folders.list(view).stream()
        .filter(
            file ->
                OldStamps.isOne(file) || file.getFileName().toString().matches(STAMP + "[0-9]*"))
        .toList();
  }

  private static Path partitionFolder(Path view, String name) throws IOException {
    try {
      return Files.createDirectories(view.resolve(name));
    } catch (InvalidPathException | FileSystemException e) {
      throw LakehouseException.failed(
          "Cannot make the partition folder "
              + quote(name)
              + " of a Parquet or ORC table: its name is too long, or needs a UTF-8 locale such as LC_ALL=C.UTF-8. With format: delta any value works.",
          e);
    }
  }
}
