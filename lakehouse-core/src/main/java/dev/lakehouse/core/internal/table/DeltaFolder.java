package dev.lakehouse.core.internal.table;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Comparator.comparing;

import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Lease;
import io.delta.kernel.Operation;
import io.delta.kernel.Snapshot;
import io.delta.kernel.TableManager;
import io.delta.kernel.Transaction;
import io.delta.kernel.TransactionCommitResult;
import io.delta.kernel.data.FilteredColumnarBatch;
import io.delta.kernel.data.Row;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.exceptions.KernelException;
import io.delta.kernel.expressions.Column;
import io.delta.kernel.hook.PostCommitHook;
import io.delta.kernel.internal.InternalScanFileUtils;
import io.delta.kernel.internal.ScanImpl;
import io.delta.kernel.internal.SnapshotImpl;
import io.delta.kernel.internal.actions.AddFile;
import io.delta.kernel.internal.actions.SingleAction;
import io.delta.kernel.internal.data.GenericRow;
import io.delta.kernel.internal.types.DataTypeJsonSerDe;
import io.delta.kernel.internal.util.Utils;
import io.delta.kernel.internal.util.VectorUtils;
import io.delta.kernel.transaction.DataLayoutSpec;
import io.delta.kernel.types.StructType;
import io.delta.kernel.utils.CloseableIterable;
import io.delta.kernel.utils.CloseableIterator;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One Delta table, listed and committed to through Delta Kernel. */
record DeltaFolder(Path path) {
  private static final Logger LOG = LoggerFactory.getLogger(DeltaFolder.class);
  private static final String WRITER = "lakehouse";
  private static final Pattern COMMIT = Pattern.compile("[0-9]{20}\\.json");

  /**
   * A commit that has begun.
   *
   * @param going the table's files that it must remove
   * @param returning the kept files that the table lacks, which it must add again
   */
  private record Begun(Transaction transaction, List<AddFile> going, List<DataFile> returning) {}

  boolean exists() {
    return Files.isDirectory(log());
  }

  Path log() {
    return path.resolve("_delta_log");
  }

  /** Whether {@code version} is the one that other engines see. */
  boolean isAt(long version) {
    return Files.exists(commitFile(version)) && !Files.exists(commitFile(version + 1));
  }

  /**
   * Whether the log still has this version's commit. Delta drops those of more than 30 days ago.
   */
  boolean hasVersion(long version) {
    return Files.exists(commitFile(version));
  }

  /** -1 if there is no commit: a crash before the first one can leave an empty log folder. */
  long latestVersion() throws IOException {
    return Folders.list(log()).stream()
        .map(file -> file.getFileName().toString())
        .filter(COMMIT.asMatchPredicate())
        .mapToLong(name -> Long.parseLong(name.substring(0, name.indexOf('.'))))
        .max()
        .orElse(-1);
  }

  TableFiles read(long version) throws IOException {
    try {
      Snapshot snapshot =
          TableManager.loadSnapshot(Addresses.of(path)).atVersion(version).build(engine());
      List<DataFile> files =
          liveFiles(snapshot).stream()
              .map(DeltaFolder::dataFile)
              .sorted(comparing(DataFile::path))
              .toList();
      return new TableFiles(
          path, snapshot.getSchema().toJson(), snapshot.getPartitionColumnNames(), files);
    } catch (KernelException e) {
      throw LakehouseException.failed(
          "Cannot read version "
              + version
              + " of the Delta table at "
              + path
              + ": "
              + e.getMessage()
              + " Rebuild the table with run --full-refresh.",
          e);
    }
  }

  /**
   * Moves the new files in, and makes them and the kept ones the table's whole content in one
   * commit. That goes by what the table holds now, which after a crash or a rollback is not the
   * version that the kept files come from.
   */
  long commit(StagedTable table) throws IOException {
    TableFiles staged = table.files();
    long latest = latestVersion();
    if (staged.files().isEmpty() && latest >= 0 && read(latest).isSameAs(table.kept())) {
      return latest;
    }
    List<Row> actions = new ArrayList<>();
    try {
      Begun begun = begin(staged, table.kept());
      Set<String> unchanged = onlyMerged(table, begun.going());
      for (AddFile old : begun.going()) {
        actions.add(
            SingleAction.createRemoveFileSingleAction(
                old.toRemoveFileRow(
                    !unchanged.contains(nameOf(old)), Optional.of(Instant.now().toEpochMilli()))));
      }
      begun
          .returning()
          .forEach(file -> actions.add(add(file.path(), file, /* changesRows= */ true)));
      Map<Path, Path> moves = new LinkedHashMap<>();
      for (DataFile file : staged.files()) {
        String relative = PartitionValues.deltaFolder(staged, file) + file.path();
        moves.put(staged.folder().resolve(file.path()), path.resolve(relative));
        actions.add(add(relative, file, !unchanged.contains(file.name())));
      }
      Folders.moveAll(moves);
      Lease.requireHeld(path);
      TransactionCommitResult result =
          begun
              .transaction()
              .commit(
                  engine(),
                  CloseableIterable.inMemoryIterable(
                      Utils.toCloseableIterator(actions.iterator())));
      Folders.sync(commitFile(result.getVersion()));
      checkpointIfDue(result);
      return result.getVersion();
    } catch (KernelException e) {
      throw LakehouseException.failed(
          "Cannot commit to the Delta table at "
              + path
              + ": "
              + e.getMessage()
              + " If another program changed the table, move its folder away and run again.",
          e);
    }
  }

  /**
   * The names of the files whose coming or going changes no row. A merge counts as one only if all
   * its small files are in the table now, which a crash can have changed.
   */
  private static Set<String> onlyMerged(StagedTable table, List<AddFile> going) {
    Set<String> known =
        Stream.concat(
                going.stream().map(DeltaFolder::nameOf),
                table.files().files().stream().map(DataFile::name))
            .collect(toImmutableSet());
    return known.containsAll(table.merged()) ? table.merged() : Set.of();
  }

  private Begun begin(TableFiles staged, TableFiles kept) throws IOException {
    StructType schema = DataTypeJsonSerDe.deserializeStructType(staged.schemaJson());
    DataLayoutSpec layout =
        staged.partitionBy().isEmpty()
            ? DataLayoutSpec.noDataLayout()
            : DataLayoutSpec.partitioned(staged.partitionBy().stream().map(Column::new).toList());
    if (latestVersion() < 0) {
      Transaction create =
          TableManager.buildCreateTableTransaction(Addresses.of(path), schema, WRITER)
              .withDataLayoutSpec(layout)
              .build(engine());
      return new Begun(create, List.of(), kept.files());
    }
    SnapshotImpl head =
        (SnapshotImpl) TableManager.loadSnapshot(Addresses.of(path)).build(engine());
    if (!head.getSchema().equals(schema)
        || !head.getPartitionColumnNames().equals(staged.partitionBy())) {
      // A replacement removes every file by itself.
      Transaction replace =
          head.buildReplaceTableTransaction(schema, WRITER)
              .withDataLayoutSpec(layout)
              .withTableProperties(head.getTableProperties())
              .build(engine());
      return new Begun(replace, List.of(), kept.files());
    }
    // A replacement would give the table a new id, which stops streams that read it.
    Map<String, DataFile> missing =
        new LinkedHashMap<>(Maps.uniqueIndex(kept.files(), DataFile::path));
    List<AddFile> going = new ArrayList<>();
    for (AddFile old : liveFiles(head)) {
      if (missing.remove(pathOf(old)) == null) {
        going.add(old);
      }
    }
    Transaction update = head.buildUpdateTableTransaction(WRITER, Operation.WRITE).build(engine());
    return new Begun(update, going, List.copyOf(missing.values()));
  }

  private static String pathOf(AddFile file) {
    return URI.create(file.getPath()).getPath();
  }

  private static String nameOf(AddFile file) {
    return pathOf(file).substring(pathOf(file).lastIndexOf('/') + 1);
  }

  private static Row add(String relative, DataFile file, boolean changesRows) {
    Map<Integer, @Nullable Object> fields = new HashMap<>();
    try {
      fields.put(
          AddFile.FULL_SCHEMA.indexOf("path"), new URI(null, null, relative, null).toASCIIString());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
    fields.put(
        AddFile.FULL_SCHEMA.indexOf("partitionValues"),
        VectorUtils.stringStringMapValue(file.partition()));
    fields.put(AddFile.FULL_SCHEMA.indexOf("size"), file.bytes());
    fields.put(AddFile.FULL_SCHEMA.indexOf("modificationTime"), Instant.now().toEpochMilli());
    fields.put(AddFile.FULL_SCHEMA.indexOf("dataChange"), changesRows);
    fields.put(AddFile.FULL_SCHEMA.indexOf("stats"), file.statistics());
    return SingleAction.createAddFileSingleAction(new GenericRow(AddFile.FULL_SCHEMA, fields));
  }

  private List<AddFile> liveFiles(Snapshot snapshot) throws IOException {
    List<AddFile> files = new ArrayList<>();
    try (CloseableIterator<FilteredColumnarBatch> batches =
        ((ScanImpl) snapshot.getScanBuilder().build())
            .getScanFiles(engine(), /* includeStats= */ true)) {
      while (batches.hasNext()) {
        try (CloseableIterator<Row> rows = batches.next().getRows()) {
          rows.forEachRemaining(
              row -> files.add(new AddFile(row.getStruct(InternalScanFileUtils.ADD_FILE_ORDINAL))));
        }
      }
    }
    return files;
  }

  private void checkpointIfDue(TransactionCommitResult result) {
    for (PostCommitHook hook : result.getPostCommitHooks()) {
      if (hook.getType() == PostCommitHook.PostCommitHookType.CHECKPOINT) {
        try {
          hook.threadSafeInvoke(engine());
        } catch (IOException | RuntimeException e) {
          LOG.warn(
              "Could not checkpoint {}; the commit stands, and reading its log is slower", path, e);
        }
      }
    }
  }

  private Path commitFile(long version) {
    return log().resolve(String.format(Locale.ROOT, "%020d.json", version));
  }

  private Engine engine() {
    return Kernel.engineFor(path);
  }

  private static DataFile dataFile(AddFile add) {
    return new DataFile(
        pathOf(add),
        add.getSize(),
        add.getNumRecords().orElse(0L),
        VectorUtils.toJavaMap(add.getPartitionValues()),
        add.getStatsJson().orElse(null));
  }
}
