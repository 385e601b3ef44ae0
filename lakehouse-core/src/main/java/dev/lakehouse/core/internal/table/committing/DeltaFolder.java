package dev.lakehouse.core.internal.table.committing;

import static java.util.Comparator.comparing;

import com.google.common.base.Throwables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletionVector;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.text.Words;
import io.delta.kernel.Scan;
import io.delta.kernel.Snapshot;
import io.delta.kernel.TableManager;
import io.delta.kernel.data.Row;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.internal.InternalScanFileUtils;
import io.delta.kernel.internal.ScanImpl;
import io.delta.kernel.internal.actions.AddFile;
import io.delta.kernel.internal.util.Utils;
import io.delta.kernel.internal.util.VectorUtils;
import io.delta.kernel.types.FieldMetadata;
import io.delta.kernel.types.StructType;
import io.delta.kernel.utils.CloseableIterator;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One Delta table, listed through Delta Kernel. */
record DeltaFolder(Path path, Path backups) {
  /** The run that began the log. A table that is made anew uses its version numbers again. */
  static final String FIRST_RUN = "lakehouse.firstRun";

  boolean exists() {
    return Files.isDirectory(log().folder());
  }

  DeltaLog log() {
    return new DeltaLog(path.resolve("_delta_log"), backups);
  }

  /** Whether {@code version} is the one that other engines see. */
  boolean isAt(long version) {
    return hasVersion(version) && !hasVersion(version + 1);
  }

  /**
   * Whether the log still has this version's commit. Those of more than 30 days ago can be cleaned.
   */
  boolean hasVersion(long version) {
    return Files.exists(log().commitFile(version));
  }

  TableFiles read(long version) throws IOException {
    return find(version, Long.MAX_VALUE).orElseThrow();
  }

  /** A version whose rows this run built; empty if the log is younger than that. */
  Optional<TableFiles> find(long version, long builtInRun) throws IOException {
    try {
      Snapshot snapshot = snapshot(version);
      if (firstRun(snapshot) > builtInRun) {
        return Optional.empty();
      }
      List<DataFile> files =
          liveFiles(snapshot).stream()
              .map(this::dataFile)
              .sorted(comparing(DataFile::path))
              .toList();
      return Optional.of(
          new TableFiles(
              path,
              withoutComments(snapshot.getSchema()).toJson(),
              snapshot.getPartitionColumnNames(),
              files));
    } catch (RuntimeException e) {
      // Kernel has no one exception for a log that it cannot read. A store that fails is no damage.
      Throwables.getCausalChain(e)
          .forEach(cause -> Throwables.throwIfInstanceOf(cause, LakehouseException.class));
      String words = Words.printable(Words.clip(String.valueOf(e.getMessage()), 200));
      throw log()
          .damageFrom(version)
          .orElse(
              new Damage(log().folder(), "does not give version " + version + " (" + words + ")"))
          .stop(e);
    }
  }

  /** For a version that is named, Kernel looks through the thousand before it for a checkpoint. */
  private Snapshot snapshot(long version) {
    if (isAt(version)
        && FileIO.of(path).has(Capability.CHEAP_LOOKUPS)
        && log().lastCheckpoint().isPresent()) {
      Snapshot head = Kernel.head(path);
      if (head.getVersion() == version) {
        return head;
      }
    }
    return TableManager.loadSnapshot(Addresses.of(path)).atVersion(version).build(engine());
  }

  /** Versions are compared by their columns, which a description does not change. */
  private static StructType withoutComments(StructType schema) {
    return new StructType(
        schema.fields().stream()
            .map(
                field ->
                    field.getMetadata().contains("comment")
                        ? field.withNewMetadata(
                            FieldMetadata.builder()
                                .fromMetadata(field.getMetadata())
                                .remove("comment")
                                .build())
                        : field)
            .toList());
  }

  static long firstRun(Snapshot snapshot) {
    return Long.parseLong(snapshot.getTableProperties().getOrDefault(FIRST_RUN, "0"));
  }

  static String pathOf(AddFile file) {
    return URI.create(file.getPath()).getPath();
  }

  List<AddFile> liveFiles(Snapshot snapshot) throws IOException {
    List<AddFile> files = new ArrayList<>();
    Scan scan = snapshot.getScanBuilder().build();
    try (CloseableIterator<Row> rows =
        Utils.intoRows(((ScanImpl) scan).getScanFiles(engine(), /* includeStats= */ true))) {
      rows.forEachRemaining(
          row -> files.add(new AddFile(row.getStruct(InternalScanFileUtils.ADD_FILE_ORDINAL))));
    }
    return files;
  }

  Engine engine() {
    return Kernel.engineFor(path);
  }

  /**
   * Empty also for a kind that only other engines write. No version that a run recorded has one.
   */
  Optional<DeletionVector> vectorOf(AddFile file) {
    return file.getDeletionVector()
        .flatMap(
            vector ->
                DeletionVector.of(
                    path,
                    vector.getStorageType(),
                    vector.getPathOrInlineDv(),
                    vector.getOffset().orElse(0),
                    vector.getSizeInBytes(),
                    vector.getCardinality()));
  }

  private DataFile dataFile(AddFile add) {
    DataFile file =
        new DataFile(
            pathOf(add),
            add.getSize(),
            add.getNumRecords().orElse(0L),
            VectorUtils.toJavaMap(add.getPartitionValues()),
            add.getStatsJson().orElse(null));
    return vectorOf(add).map(file::deleting).orElse(file);
  }
}
