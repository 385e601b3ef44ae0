package dev.lakehouse.core.internal.table;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Comparator.comparing;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Damage;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Lease;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.text.Words;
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
import io.delta.kernel.internal.actions.Metadata;
import io.delta.kernel.internal.actions.SingleAction;
import io.delta.kernel.internal.data.GenericRow;
import io.delta.kernel.internal.tablefeatures.TableFeatures;
import io.delta.kernel.internal.types.DataTypeJsonSerDe;
import io.delta.kernel.internal.util.Utils;
import io.delta.kernel.internal.util.VectorUtils;
import io.delta.kernel.transaction.DataLayoutSpec;
import io.delta.kernel.types.StringType;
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
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One Delta table, listed and committed to through Delta Kernel. */
record DeltaFolder(Path path, Path spares) {
  private static final Logger LOG = LoggerFactory.getLogger(DeltaFolder.class);
  private static final String WRITER = DeltaLog.WRITER;

  /** The run that began the log. A table that is made anew uses its version numbers again. */
  private static final String FIRST_RUN = "lakehouse.firstRun";

  /**
   * A commit that has begun.
   *
   * @param going the table's files that it must remove
   * @param returning the kept files that the table lacks, which it must add again
   * @param redefinition the actions that give the table another schema or other partitions
   */
  private record Begun(
      Transaction transaction,
      List<AddFile> going,
      List<DataFile> returning,
      List<Row> redefinition) {
    boolean changesNothing() {
      return going.isEmpty() && returning.isEmpty() && redefinition.isEmpty();
    }
  }

  boolean exists() {
    return Files.isDirectory(log().folder());
  }

  DeltaLog log() {
    return new DeltaLog(path.resolve("_delta_log"), spares);
  }

  /** Whether {@code version} is the one that other engines see. */
  boolean isAt(long version) {
    return Files.exists(commitFile(version)) && !Files.exists(commitFile(version + 1));
  }

  /**
   * Whether the log still has this version's commit. Those of more than 30 days ago can be cleaned.
   */
  boolean hasVersion(long version) {
    return Files.exists(commitFile(version));
  }

  TableFiles read(long version) throws IOException {
    return find(version, Long.MAX_VALUE).orElseThrow();
  }

  /** A version whose rows this run built; empty if the log is younger than that. */
  Optional<TableFiles> find(long version, long builtInRun) throws IOException {
    try {
      Snapshot snapshot =
          TableManager.loadSnapshot(Addresses.of(path)).atVersion(version).build(engine());
      if (firstRun(snapshot) > builtInRun) {
        return Optional.empty();
      }
      List<DataFile> files =
          liveFiles(snapshot).stream()
              .map(DeltaFolder::dataFile)
              .sorted(comparing(DataFile::path))
              .toList();
      return Optional.of(
          new TableFiles(
              path, snapshot.getSchema().toJson(), snapshot.getPartitionColumnNames(), files));
    } catch (RuntimeException e) {
      // Kernel has no one exception for a log that it cannot read. A store that fails is no damage.
      Throwables.getCausalChain(e)
          .forEach(cause -> Throwables.throwIfInstanceOf(cause, LakehouseException.class));
      throw new DeltaLogCheck(log())
          .from(version).stream()
              .map(Finding::damage)
              .findFirst()
              .orElse(
                  new Damage(
                      log().folder(),
                      "does not give version "
                          + version
                          + " ("
                          + Words.printable(Words.clip(String.valueOf(e.getMessage()), 200))
                          + ")"))
              .stop(e);
    }
  }

  /**
   * Moves the new files in, and makes them and the kept ones the table's whole content in one
   * commit. That goes by what the table holds now, which after a crash or a rollback is not the
   * version that the kept files come from.
   */
  long commit(StagedTable table, long run) throws IOException {
    TableFiles staged = table.files();
    long latest = log().latestVersion();
    try {
      Begun begun = latest < 0 ? create(table, run) : update(table, run);
      if (latest >= 0 && staged.files().isEmpty() && begun.changesNothing()) {
        log().keepSpares();
        return latest;
      }
      List<Row> actions = new ArrayList<>(begun.redefinition());
      Set<String> unchanged = onlyMerged(table, begun.going());
      Map<String, DataFile> coming =
          Maps.uniqueIndex(
              staged.files(), file -> PartitionValues.deltaFolder(staged, file) + file.path());
      for (AddFile old : begun.going()) {
        // Adding a path again replaces its statistics, and one commit may not also remove it.
        if (!coming.containsKey(pathOf(old)) || old.getDeletionVector().isPresent()) {
          actions.add(
              SingleAction.createRemoveFileSingleAction(
                  old.toRemoveFileRow(
                      !unchanged.contains(nameOf(old)),
                      Optional.of(Instant.now().toEpochMilli()))));
        }
      }
      begun
          .returning()
          .forEach(file -> actions.add(add(file.path(), file, /* changesRows= */ true)));
      Map<Path, Path> moves = new LinkedHashMap<>();
      coming.forEach(
          (relative, file) -> {
            actions.add(add(relative, file, !unchanged.contains(file.name())));
            if (!table.merged().contains(file.name()) || !Files.exists(path.resolve(relative))) {
              moves.put(staged.folder().resolve(file.path()), path.resolve(relative));
            }
          });
      Folders.moveAll(moves);
      Lease.requireHeld(path);
      TransactionCommitResult result =
          begun
              .transaction()
              .commit(
                  engine(),
                  CloseableIterable.inMemoryIterable(
                      Utils.toCloseableIterator(actions.iterator())));
      checkpointIfDue(result);
      log().keepSpares();
      return result.getVersion();
    } catch (KernelException | UnsupportedOperationException e) {
      throw LakehouseException.failed(
          "Cannot commit to the Delta table at "
              + path
              + ": "
              + e.getMessage()
              + " If another program changed the table, undo that. Or else run \"lakehouse repair\" on the pipeline, or move the table's folder away and run again.",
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
    return known.containsAll(table.merged())
            && going.stream().allMatch(file -> file.getDeletionVector().isEmpty())
        ? table.merged()
        : Set.of();
  }

  private Begun create(StagedTable table, long run) throws IOException {
    // These would be the spares of a table that was deleted.
    Folders.delete(spares);
    if (!Store.holds(path)) {
      Folders.create(log().folder());
    }
    List<String> partitions = table.files().partitionBy();
    Transaction create =
        TableManager.buildCreateTableTransaction(Addresses.of(path), schemaOf(table), WRITER)
            .withDataLayoutSpec(
                partitions.isEmpty()
                    ? DataLayoutSpec.noDataLayout()
                    : DataLayoutSpec.partitioned(partitions.stream().map(Column::new).toList()))
            .withTableProperties(Map.of(FIRST_RUN, Long.toString(run)))
            .build(engine());
    return new Begun(create, List.of(), table.kept().files(), List.of());
  }

  /**
   * Kernel's own way to change a schema gives the table a new id, which stops streams that read it
   * and loses its place in catalogs.
   */
  private Begun update(StagedTable table, long run) throws IOException {
    SnapshotImpl head =
        (SnapshotImpl) TableManager.loadSnapshot(Addresses.of(path)).build(engine());
    if (!head.getTableProperties()
        .getOrDefault("delta.columnMapping.mode", "none")
        .equals("none")) {
      throw new KernelException("It has column mapping, which lakehouse does not write.");
    }
    List<Row> redefinition = redefinition(head, schemaOf(table), table.files().partitionBy(), run);
    Map<String, DataFile> missing =
        new LinkedHashMap<>(Maps.uniqueIndex(table.kept().files(), DataFile::path));
    List<AddFile> going = new ArrayList<>();
    for (AddFile old : liveFiles(head)) {
      // With a deletion vector, which only another engine writes, a file is no longer the kept one.
      if (old.getDeletionVector().isPresent() || missing.remove(pathOf(old)) == null) {
        going.add(old);
      }
    }
    Transaction update = head.buildUpdateTableTransaction(WRITER, Operation.WRITE).build(engine());
    return new Begun(update, going, List.copyOf(missing.values()), redefinition);
  }

  private static List<Row> redefinition(
      SnapshotImpl head, StructType schema, List<String> partitions, long run) {
    // A run log that was lost whole can count from an earlier number again.
    boolean isFromTheFuture = firstRun(head) > run;
    if (head.getSchema().equals(schema)
        && head.getPartitionColumnNames().equals(partitions)
        && !isFromTheFuture) {
      return List.of();
    }
    Metadata old =
        isFromTheFuture
            ? head.getMetadata().withMergedConfiguration(Map.of(FIRST_RUN, Long.toString(run)))
            : head.getMetadata();
    Metadata metadata =
        new Metadata(
            old.getId(),
            old.getName(),
            old.getDescription(),
            old.getFormat(),
            schema.toJson(),
            schema,
            VectorUtils.buildArrayValue(partitions, StringType.STRING),
            old.getCreatedTime(),
            old.getConfigurationMapValue());
    List<Row> actions =
        Lists.newArrayList(SingleAction.createMetadataSingleAction(metadata.toRow()));
    TableFeatures.autoUpgradeProtocolBasedOnMetadata(metadata, List.of(), head.getProtocol())
        .ifPresent(
            upgrade -> actions.add(SingleAction.createProtocolSingleAction(upgrade._1.toRow())));
    return actions;
  }

  private static long firstRun(Snapshot snapshot) {
    return Long.parseLong(snapshot.getTableProperties().getOrDefault(FIRST_RUN, "0"));
  }

  private static StructType schemaOf(StagedTable table) {
    return DataTypeJsonSerDe.deserializeStructType(table.files().schemaJson());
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
    return log().commitFile(version);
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
