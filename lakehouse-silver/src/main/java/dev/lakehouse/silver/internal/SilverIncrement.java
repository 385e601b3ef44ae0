package dev.lakehouse.silver.internal;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.silver.internal.SilverBuild.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;

/**
 * Brings a committed silver table up to date from the files that came and went, with the rows that
 * a rebuild would give. Both kinds of file have been through the contract on their own. The ones
 * that went tell which rows to take out, so a table needs no column that says where its rows came
 * from.
 */
record SilverIncrement(
    SparkSession spark, SilverTable table, Committed base, Result came, Optional<Result> went) {
  /** A table as a run published it. */
  record Committed(TableFiles table, TableFiles quarantine, RowAccount account) {}

  /** The new version, or empty if the table does not hold enough to tell, and must be rebuilt. */
  Optional<Result> stage(Path folder) throws IOException {
    Optional<MergeRule.Merged> merged =
        MergeRule.of(table.contract()).merge(this, folder.resolve(table.name()));
    if (merged.isEmpty()) {
      return Optional.empty();
    }
    StagedTable rows = merged.get().rows();
    StagedTable quarantine =
        Append.stage(
            spark,
            new TableEdit(
                spark,
                base.quarantine(),
                came.quarantine(),
                Storage.plain(table.storage().format())),
            went.map(Result::quarantine),
            folder.resolve(table.quarantine()));
    RowAccount sum = base.account().plus(gone(), -1).plus(came.account(), 1);
    RowAccount account =
        sum.withRows(rows.rows(), quarantine.rows(), sum.duplicates() + merged.get().duplicates());
    if (went.isPresent() && !(account.addsUp() && quarantine.rows() == sum.quarantined())) {
      // The contract does not judge the old files as it once did, as when a user's parser changed.
      return Optional.empty();
    }
    account.verify(table.name());
    return Optional.of(new Result(rows, quarantine, account, came.byFile()));
  }

  RowAccount gone() {
    return went.map(Result::account).orElse(RowAccount.NONE);
  }

  /** The committed table, and the rows that came. */
  TableEdit edit() {
    return new TableEdit(spark, base.table(), came.table(), table.storage());
  }
}
