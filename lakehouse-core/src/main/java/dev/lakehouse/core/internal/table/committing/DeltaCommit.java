package dev.lakehouse.core.internal.table.committing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.internal.table.committing.DeltaLog.WRITER;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletionVector;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import io.delta.kernel.Operation;
import io.delta.kernel.TableManager;
import io.delta.kernel.Transaction;
import io.delta.kernel.TransactionCommitResult;
import io.delta.kernel.data.Row;
import io.delta.kernel.exceptions.KernelException;
import io.delta.kernel.expressions.Column;
import io.delta.kernel.hook.PostCommitHook;
import io.delta.kernel.internal.SnapshotImpl;
import io.delta.kernel.internal.actions.AddFile;
import io.delta.kernel.internal.actions.Metadata;
import io.delta.kernel.internal.actions.SingleAction;
import io.delta.kernel.internal.tablefeatures.TableFeatures;
import io.delta.kernel.internal.types.DataTypeJsonSerDe;
import io.delta.kernel.internal.util.Utils;
import io.delta.kernel.internal.util.VectorUtils;
import io.delta.kernel.transaction.DataLayoutSpec;
import io.delta.kernel.types.StringType;
import io.delta.kernel.types.StructType;
import io.delta.kernel.utils.CloseableIterable;
import java.io.IOException;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Commits to one Delta table through Delta Kernel. */
record DeltaCommit(DeltaFolder folder) {
  private static final Logger LOG = LoggerFactory.getLogger(DeltaCommit.class);

  /**
   * The property is set with a table's first deletion vector, and not before: some readers refuse
   * it.
   */
  private static final String VECTORS = "delta.enableDeletionVectors";

  /** Whether the table's description is the pipeline's. One that another program has set stays. */
  private static final String DESCRIBED = "lakehouse.described";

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

  /**
   * Moves the new files in, and makes them and the kept ones the table's whole content in one
   * commit. That goes by what the table holds now, which after a crash or a rollback is not the
   * version that the kept files come from.
   */
  long apply(StagedTable table, Descriptions descriptions, long run) throws IOException {
    TableFiles staged = table.files();
    long latest = folder.log().latestVersion();
    try {
      Begun begun =
          latest < 0 ? create(table, descriptions, run) : update(table, descriptions, run);
      if (latest >= 0 && staged.files().isEmpty() && begun.changesNothing()) {
        folder.log().keepBackups();
        return latest;
      }
      List<Row> actions = new ArrayList<>(begun.redefinition());
      Set<String> unchanged = onlyMerged(table, begun.going());
      Map<String, DataFile> coming =
          Maps.uniqueIndex(
              staged.files(), file -> PartitionValues.deltaFolder(staged, file) + file.path());
      for (AddFile old : begun.going()) {
        // Adding a path again replaces its statistics, and one commit may not also remove it.
        if (!coming.containsKey(DeltaFolder.pathOf(old)) || old.getDeletionVector().isPresent()) {
          actions.add(
              SingleAction.createRemoveFileSingleAction(
                  old.toRemoveFileRow(
                      !unchanged.contains(nameOf(old)),
                      Optional.of(Instant.now().toEpochMilli()))));
        }
      }
      actions.addAll(AddActions.ofKept(folder.path(), begun.returning()));
      Map<Path, Path> moves = new LinkedHashMap<>();
      coming.forEach(
          (relative, file) -> {
            actions.add(AddActions.of(relative, file, !unchanged.contains(file.name())));
            if (!table.merged().contains(file.name())
                || !Files.exists(folder.path().resolve(relative))) {
              moves.put(staged.folder().resolve(file.path()), folder.path().resolve(relative));
            }
          });
      Folders.moveAll(moves);
      FileIO.of(folder.path()).requireLock(folder.path());
      CloseableIterable<Row> all =
          CloseableIterable.inMemoryIterable(Utils.toCloseableIterator(actions.iterator()));
      TransactionCommitResult result = begun.transaction().commit(folder.engine(), all);
      checkpointIfDue(result);
      folder.log().keepBackupsOf(result.getVersion());
      // Kernel creates no table with a description, so a second commit adds it.
      if (latest < 0 && descriptions.table().isPresent()) {
        TableFiles created = folder.read(result.getVersion());
        return apply(
            StagedTable.keeping(table.format(), created, staged.folder()), descriptions, run);
      }
      return result.getVersion();
    } catch (KernelException | UnsupportedOperationException e) {
      throw explain(e);
    }
  }

  /** Kernel wraps the failure of a disk or store, which is thrown as it was. */
  private LakehouseException explain(RuntimeException failure) throws IOException {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      Throwables.throwIfInstanceOf(cause, IOException.class);
    }
    return LakehouseException.failed(
        "Cannot commit to the Delta table at "
            + folder.path()
            + ": "
            + failure.getMessage()
            + " If another program changed the table, the lake counts as damaged. "
            + Damage.REMEDY,
        failure);
  }

  /** The table's properties under which Kernel commits no change of rows, only additions. */
  List<String> hindrances() {
    Map<String, String> properties = Kernel.head(folder.path()).getTableProperties();
    return Stream.of("delta.appendOnly", "delta.enableChangeDataFeed")
        .filter(name -> Boolean.parseBoolean(properties.get(name)))
        .toList();
  }

  /** False if Kernel takes no commit to the table at all. */
  boolean turnOff(List<String> properties) throws IOException {
    try {
      Kernel.head(folder.path())
          .buildUpdateTableTransaction(WRITER, Operation.MANUAL_UPDATE)
          .withTablePropertiesAdded(Maps.toMap(properties, any -> "false"))
          .withMaxRetries(FileIO.of(folder.path()).retries())
          .build(folder.engine())
          .commit(folder.engine(), CloseableIterable.emptyIterable());
    } catch (KernelException | UnsupportedOperationException e) {
      LakehouseException failure = explain(e);
      if (TableStore.isRefusal(failure)) {
        return false;
      }
      throw failure;
    }
    folder.log().keepBackups();
    return true;
  }

  /**
   * The names of the files whose coming or going changes no row. A merge counts as one only if all
   * its small files are in the table now, which a crash can have changed.
   */
  private static Set<String> onlyMerged(StagedTable table, List<AddFile> going) {
    Set<String> known =
        Stream.concat(
                going.stream().map(DeltaCommit::nameOf),
                table.files().files().stream().map(DataFile::name))
            .collect(toImmutableSet());
    return known.containsAll(table.merged())
            && going.stream().allMatch(file -> file.getDeletionVector().isEmpty())
        ? table.merged()
        : Set.of();
  }

  private Begun create(StagedTable table, Descriptions descriptions, long run) throws IOException {
    // These would be the backups of a table that was deleted.
    Folders.delete(folder.backups());
    FileIO.of(folder.path()).createFolder(folder.log().folder());
    List<String> partitions = table.files().partitionBy();
    Map<String, String> properties =
        new HashMap<>(Map.of(DeltaFolder.FIRST_RUN, Long.toString(run)));
    if (hasDeletedRows(table)) {
      properties.put(VECTORS, "true");
    }
    Transaction create =
        TableManager.buildCreateTableTransaction(
                Addresses.of(folder.path()), schemaOf(table, descriptions), WRITER)
            .withDataLayoutSpec(
                partitions.isEmpty()
                    ? DataLayoutSpec.noDataLayout()
                    : DataLayoutSpec.partitioned(partitions.stream().map(Column::new).toList()))
            .withTableProperties(properties)
            .withMaxRetries(FileIO.of(folder.path()).retries())
            .build(folder.engine());
    return new Begun(create, List.of(), table.kept().files(), List.of());
  }

  /**
   * Kernel's own way to change a schema gives the table a new id, which stops streams that read it
   * and loses its place in catalogs.
   */
  private Begun update(StagedTable table, Descriptions descriptions, long run) throws IOException {
    SnapshotImpl head = Kernel.head(folder.path());
    if (!head.getTableProperties()
        .getOrDefault("delta.columnMapping.mode", "none")
        .equals("none")) {
      throw new KernelException("It has column mapping, which lakehouse does not write.");
    }
    List<Row> redefinition = redefinition(head, table, descriptions, run);
    Map<String, DataFile> missing =
        new LinkedHashMap<>(Maps.uniqueIndex(table.kept().files(), DataFile::path));
    List<AddFile> going = new ArrayList<>();
    for (AddFile old : folder.liveFiles(head)) {
      DataFile kept = missing.get(DeltaFolder.pathOf(old));
      if (kept != null && hasSameRows(old, kept)) {
        missing.remove(kept.path());
      } else {
        going.add(old);
      }
    }
    Transaction update =
        head.buildUpdateTableTransaction(WRITER, Operation.WRITE)
            .withMaxRetries(FileIO.of(folder.path()).retries())
            .build(folder.engine());
    return new Begun(update, going, List.copyOf(missing.values()), redefinition);
  }

  private boolean hasSameRows(AddFile old, DataFile kept) {
    return kept.deleted() instanceof DeletionVector vector
        ? folder.vectorOf(old).filter(vector::isSameAs).isPresent()
        : kept.deleted() == null && old.getDeletionVector().isEmpty();
  }

  private static List<Row> redefinition(
      SnapshotImpl head, StagedTable table, Descriptions descriptions, long run) {
    StructType schema = schemaOf(table, descriptions);
    List<String> partitions = table.files().partitionBy();
    Map<String, String> properties = new HashMap<>();
    // A run log that was lost whole can count from an earlier number again.
    if (DeltaFolder.firstRun(head) > run) {
      properties.put(DeltaFolder.FIRST_RUN, Long.toString(run));
    }
    if (hasDeletedRows(table) && !Boolean.parseBoolean(head.getTableProperties().get(VECTORS))) {
      properties.put(VECTORS, "true");
    }
    boolean wasOurs = Boolean.parseBoolean(head.getTableProperties().get(DESCRIBED));
    if (wasOurs != descriptions.table().isPresent()) {
      properties.put(DESCRIBED, Boolean.toString(!wasOurs));
    }
    Optional<String> description =
        wasOurs
            ? descriptions.table()
            : descriptions.table().or(head.getMetadata()::getDescription);
    if (head.getSchema().equals(schema)
        && head.getMetadata().getDescription().equals(description)
        && head.getPartitionColumnNames().equals(partitions)
        && properties.isEmpty()) {
      return List.of();
    }
    Metadata old = head.getMetadata().withMergedConfiguration(properties);
    Metadata metadata =
        new Metadata(
            old.getId(),
            old.getName(),
            description,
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

  private static boolean hasDeletedRows(StagedTable table) {
    return table.kept().files().stream().anyMatch(file -> file.deleted() != null);
  }

  private static StructType schemaOf(StagedTable table, Descriptions descriptions) {
    return DataTypeJsonSerDe.deserializeStructType(
        descriptions.columns().isEmpty()
            ? table.files().schemaJson()
            : descriptions.applyTo(table.files().schema()).json());
  }

  private static String nameOf(AddFile file) {
    return DeltaFolder.pathOf(file).substring(DeltaFolder.pathOf(file).lastIndexOf('/') + 1);
  }

  private void checkpointIfDue(TransactionCommitResult result) {
    for (PostCommitHook hook : result.getPostCommitHooks()) {
      if (hook.getType() == PostCommitHook.PostCommitHookType.CHECKPOINT) {
        try {
          hook.threadSafeInvoke(folder.engine());
        } catch (IOException | RuntimeException e) {
          LOG.warn(
              "Could not checkpoint {}; the commit stands, and reading its log is slower",
              folder.path(),
              e);
        }
      }
    }
  }
}
