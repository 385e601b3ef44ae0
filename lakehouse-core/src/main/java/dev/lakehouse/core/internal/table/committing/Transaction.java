package dev.lakehouse.core.internal.table.committing;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.table.files.StagedTable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The only code that commits: for a run, a rollback, an optimize, a repair and an erasure alike.
 * Use it while the lake's lock is held.
 *
 * <p>Adding a table does all that its data could make fail, and changes nothing outside the staging
 * folder. The commit then makes the other writes in the order in which they were added, then
 * commits the tables, and last the run's record, which is what makes the new versions the current
 * ones. After a crash before that, readers still go by the record before.
 */
public final class Transaction {
  private static final Logger LOG = LoggerFactory.getLogger(Transaction.class);

  private final Lake lake;
  private final TableStore store;
  private final long run;
  private final Function<String, Descriptions> descriptions;
  private final Queue<IORunnable> writes = new ArrayDeque<>();
  private final Queue<IORunnable> tables = new ArrayDeque<>();
  private final Map<String, TableRecord> committed = new LinkedHashMap<>();

  /** {@code descriptions} gives those of a table, by its name. */
  public Transaction(Lake lake, Function<String, Descriptions> descriptions) {
    this.lake = lake;
    this.descriptions = descriptions;
    store = new TableStore(lake);
    run = lake.runs().nextNumber();
  }

  /** The number that the run's record must have. */
  public long run() {
    return run;
  }

  /** Adds a change that must come before the tables, such as keeping what a source has landed. */
  public void add(IORunnable write) {
    writes.add(write);
  }

  /** Edits the records of all earlier runs. Doing it twice must change nothing. */
  public void amend(UnaryOperator<RunRecord> edit) {
    add(() -> lake.runs().edit(edit));
  }

  /** {@code record} describes the table, once its version is known. */
  public void add(
      String name, String location, StagedTable table, Function<TableVersion, TableRecord> record)
      throws IOException {
    queue(name, store.prepare(location, table, descriptions.apply(name), run), record);
  }

  /** Adds a table that only this run's record leads to. Other engines do not see it. */
  public void addUnpublished(
      String name, String location, StagedTable table, Function<TableVersion, TableRecord> record) {
    queue(name, () -> store.keepAside(location, table, run), record);
  }

  private void queue(
      String name, IOSupplier<TableVersion> commit, Function<TableVersion, TableRecord> record) {
    tables.add(
        () -> {
          TableVersion version = commit.get();
          committed.put(name, record.apply(version));
          LOG.info("Committed {} as version {}", version.location(), version.number());
        });
  }

  /**
   * Commits what was added so far, for a caller that goes on to read it, and gives all tables that
   * are committed. A table that fails is not tried again.
   */
  public ImmutableMap<String, TableRecord> commitTables() throws IOException {
    lake.mark();
    while (!writes.isEmpty()) {
      writes.remove().run();
    }
    while (!tables.isEmpty()) {
      tables.remove().run();
    }
    return ImmutableMap.copyOf(committed);
  }

  /** {@code record} makes the run's record from the tables that were added. */
  public RunRecord commit(Function<Map<String, TableRecord>, RunRecord> record) throws IOException {
    RunRecord done = record.apply(commitTables());
    checkArgument(done.run() == run, "the record is that of another run");
    lake.runs().add(done);
    LOG.info("Run {} {} after {} ms", run, done.status().key(), done.millis());
    return done;
  }
}
