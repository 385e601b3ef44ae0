package dev.lakehouse.silver.internal;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.table.files.StagedTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Step 5: how the records that pass a contract become a table's rows. */
interface MergeRule {
  /**
   * A table's next version.
   *
   * @param duplicates those that the merge finds, beyond the ones that each part has counted
   */
  record Merged(StagedTable rows, long duplicates) {}

  static MergeRule of(ContractRules contract) {
    return contract.key().isEmpty() ? new Append(contract) : new LatestByKey(contract);
  }

  /** In a build, changes the outcome of the records that give no row. */
  Dataset<Row> mark(Dataset<Row> judged);

  /**
   * Why the segments that came and went do not suffice for the rows of a build. It reads nothing.
   */
  Optional<String> obstacle(RowAccount previous, SegmentChanges segments);

  /** In an update, stages the table. Empty if it turns out not to hold enough to tell. */
  Optional<Merged> merge(SilverIncrement increment, Path folder) throws IOException;
}
