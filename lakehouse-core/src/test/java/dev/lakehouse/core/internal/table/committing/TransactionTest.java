package dev.lakehouse.core.internal.table.committing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.mockito.MockedStatic;
import org.mockito.Mockito;

/** Commits without Spark. Nothing reads the rows, so a data file can hold anything. */
class TransactionTest {
  private static final StructType COLUMNS = new StructType().add("n", DataTypes.LongType);
  private static final Set<String> WRITES =
      Set.of("move", "moveAll", "sync", "syncFolder", "delete", "link", "replace", "create");
  private static final RunRecord.Basis BASIS =
      new RunRecord.Basis("", "", "", true, null, false, 0, null, null, null);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"DELTA, DELTA", "DELTA, PARQUET", "PARQUET, DELTA"})
  void aFaultAtAnyWriteShowsBothTablesOrNeitherAndTheNextCommitMendsIt(
      TableFormat first, TableFormat second) throws IOException {
    int write = 0;
    for (boolean failed = true; failed; ) {
      Lake lake = Lake.at(folder.resolve("lake " + ++write));
      publish(lake, first, 1);

      failed = failsAt(write, () -> publish(lake, second, 2));

      assertThat(rows(lake))
          .as("after a fault at write %d", write)
          .isIn(failed ? List.of(1L, 1L) : List.of(2L, 2L), List.of(2L, 2L));
      RunRecord mended = publish(lake, second, 3);
      assertThat(rows(lake)).containsExactly(3L, 3L);
      assertThat(mended.tables().values())
          .allMatch(table -> new TableStore(lake).isCurrent(table.version()));
    }
    assertThat(write).isGreaterThan(10);
  }

  @Test
  void addingChangesNothingAndSourcesAreKeptBeforeAnyTable() throws IOException {
    Lake lake = Lake.at(folder);
    try (Workspace workspace = Workspace.open(lake)) {
      workspace.lake().mark();
      Transaction transaction = new Transaction(lake, any -> Descriptions.NONE);
      add(transaction, lake, "a", TableFormat.DELTA, 1);
      add(transaction, lake, "b", TableFormat.PARQUET, 1);
      transaction.add(
          () -> {
            throw new IOException("the ledger cannot be written");
          });

      assertThatThrownBy(() -> transaction.commit(tables -> record(1, tables)))
          .hasMessage("the ledger cannot be written");
    }
    assertThat(folder.resolve("gold")).doesNotExist();
    assertThat(lake.runs().last()).isEmpty();
  }

  @Test
  void anUnpublishedTableIsReadableOnlyThroughItsRecord() throws IOException {
    Lake lake = Lake.at(folder);
    try (Workspace workspace = Workspace.open(lake)) {
      workspace.lake().mark();
      Transaction transaction = new Transaction(lake, any -> Descriptions.NONE);
      transaction.addUnpublished(
          "a",
          "gold/a",
          staged(lake, "a", TableFormat.DELTA, 5),
          version -> describe(version, 1, 5));
      transaction.commit(tables -> record(1, tables));
    }
    assertThat(rows(lake)).containsExactly(5L);
    assertThat(folder.resolve("gold")).doesNotExist();
  }

  private interface Work {
    void run() throws IOException;
  }

  /**
   * Lets writes succeed up to the given one, and from there on none. Says whether it came to that.
   */
  private static boolean failsAt(int firstFault, Work work) {
    AtomicInteger writes = new AtomicInteger();
    try (MockedStatic<Folders> unused =
        Mockito.mockStatic(
            Folders.class,
            call -> {
              if (WRITES.contains(call.getMethod().getName())
                  && writes.incrementAndGet() >= firstFault) {
                throw new IOException("No space left on device");
              }
              return call.callRealMethod();
            })) {
      work.run();
    } catch (IOException | LakehouseException e) {
      assertThat(e).hasMessageContaining("No space left on device");
    }
    return writes.get() >= firstFault;
  }

  private static RunRecord publish(Lake lake, TableFormat format, long rows) throws IOException {
    try (Workspace workspace = Workspace.open(lake)) {
      workspace.lake().mark();
      Transaction transaction = new Transaction(lake, any -> Descriptions.NONE);
      add(transaction, lake, "a", format, rows);
      add(transaction, lake, "b", format, rows);
      return transaction.commit(tables -> record(transaction.run(), tables));
    }
  }

  private static void add(
      Transaction transaction, Lake lake, String name, TableFormat format, long rows)
      throws IOException {
    transaction.add(
        name,
        "gold/" + name,
        staged(lake, name, format, rows),
        version -> describe(version, transaction.run(), rows));
  }

  private static StagedTable staged(Lake lake, String name, TableFormat format, long rows) {
    String file = "part-" + name + rows + ".parquet";
    Path staging = TestFiles.write(lake.staging().resolve(name).resolve(file), "rows").getParent();
    DataFile data = new DataFile(file, 4, rows, Map.of(), "{\"numRecords\":" + rows + "}");
    return StagedTable.of(
        format, new TableFiles(staging, COLUMNS.json(), List.of(), List.of(data)));
  }

  private static TableRecord describe(TableVersion version, long run, long rows) {
    return new TableRecord(
        version, BASIS, InputVersions.NONE, run, null, 0, rows, 1, 4, null, null, Map.of());
  }

  private static RunRecord record(long run, Map<String, TableRecord> tables) {
    return new RunRecord(
        run,
        "p",
        "",
        Operation.RUN,
        RunRecord.Status.PUBLISHED,
        null,
        Instant.EPOCH.toString(),
        0,
        null,
        Map.of(),
        tables,
        Map.of(),
        List.of(),
        List.of(),
        List.of(),
        null,
        List.of());
  }

  /** As readers find them: through the last record. */
  private static List<Long> rows(Lake lake) {
    return lake.runs().last().orElseThrow().tables().values().stream()
        .map(table -> new TableStore(lake).readWhole(table).rows())
        .toList();
  }
}
