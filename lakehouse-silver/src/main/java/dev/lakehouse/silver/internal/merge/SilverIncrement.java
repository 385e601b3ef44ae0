package dev.lakehouse.silver.internal.merge;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.merge.SilverBuild.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Brings a committed silver table up to date from the files that came and went, with the rows that
 * a rebuild would give. Both kinds of file have been through the contract on their own. The ones
 * that went tell which rows to take out, so a table needs no column that says where its rows came
 * from.
 */
public record SilverIncrement(
    MergeRule.Target target, RowAccount published, Result came, Optional<Result> went) {

  /** The new version, or empty if the table does not hold enough to tell, and must be rebuilt. */
  public Optional<Result> stage(Path folder) throws IOException {
    SilverTable table = target.table();
    Result merged =
        MergeRule.of(table.contract()).merge(this, folder.resolve(table.name())).orElse(null);
    if (merged == null) {
      return Optional.empty();
    }
    TableFiles rejects = target.context().previousFiles(table.quarantine());
    TableEdit edit =
        new TableEdit(spark(), rejects, came.quarantine(), table.storageOf(table.quarantine()));
    StagedTable quarantine =
        RowMatching.exchange(
            spark(), edit, went.map(Result::quarantine), folder.resolve(table.quarantine()));

    RowAccount sum = merged.account();
    RowAccount account =
        sum.withKeys(
            sum.accepted(), quarantine.rows(), sum.duplicates(), sum.deleted(), sum.stale());
    if (went.isPresent() && !(account.addsUp() && quarantine.rows() == sum.quarantined())) {
      // The contract does not judge the old files as it once did.
      return Optional.empty();
    }
    account.verify(table.name());
    Map<String, StagedTable> beside = new HashMap<>(merged.beside());
    StagedTable references = came.beside().get(table.references());
    if (references != null) {
      beside.put(table.references(), replaced(table.references(), references));
    }
    return Optional.of(
        new Result(merged.table(), quarantine, account, came.byFile(), beside, merged.drops()));
  }

  /** Returns the table's next version, in which the merge has found so many more duplicates. */
  Result merged(StagedTable rows, long duplicates) {
    RowAccount sum = published.plus(gone(), -1).plus(came.account(), 1);
    RowAccount account =
        sum.withKeys(rows.rows(), sum.quarantined(), sum.duplicates() + duplicates, 0, 0);
    return new Result(rows, came.quarantine(), account, came.byFile(), Map.of(), List.of());
  }

  SparkSession spark() {
    return target.spark();
  }

  RowAccount gone() {
    return went.map(Result::account).orElse(RowAccount.NONE);
  }

  /** The committed table, and the rows that came. */
  TableEdit edit() {
    SilverTable table = target.table();
    TableFiles rows = target.context().previousFiles(table.name());
    return new TableEdit(
        spark(), rows.as(table.stored(rows.schema())), came.table(), table.storageOf(table.name()));
  }

  Set<Long> placesThatWent() {
    return target.segments().went().stream().map(target::placeOf).collect(toImmutableSet());
  }

  /**
   * Returns an output that has {@link EventShape#PLACE}, with the rows that came in place of those
   * that went.
   */
  StagedTable replaced(String output, StagedTable came) throws IOException {
    TableFiles base = target.context().previousFiles(output);
    TableEdit edit = new TableEdit(spark(), base, came, target.table().storageOf(output));
    List<Object> went = List.copyOf(new TreeSet<>(placesThatWent()));
    for (DataFile file : base.files()) {
      if (!went.isEmpty()
          && new Skipping(file).mayHoldAny(EventShape.PLACE, ValueKind.EXACT, went)) {
        edit.touch(file.name());
      }
    }
    return edit.removing(Removal.where(functions.col(EventShape.PLACE).isInCollection(went)));
  }
}
