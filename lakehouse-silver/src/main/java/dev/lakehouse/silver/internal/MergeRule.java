package dev.lakehouse.silver.internal;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Step 5: how the records that pass a contract become a table's rows. */
interface MergeRule {
  String DEPENDS_ON_ALL_ROWS = "its caps or filled values depend on all rows";

  /**
   * The table that is being built or updated.
   *
   * @param segments in an update, those that are judged again are among those that went and came
   * @param published gives the files of one of its outputs
   */
  record Target(
      SparkSession spark,
      SilverTable table,
      ContractPlan contract,
      SegmentChanges segments,
      Function<String, TableFiles> published,
      Consumer<String> warnings,
      Consumer<String> doubts) {}

  /**
   * A table's next version.
   *
   * @param duplicates those that the merge finds, beyond the ones that each part has counted
   * @param beside the other tables that the rule keeps, by name
   */
  record Merged(
      StagedTable rows,
      long duplicates,
      long deleted,
      long stale,
      Map<String, StagedTable> beside,
      List<StepResult.Drop> drops) {
    Merged(StagedTable rows, long duplicates) {
      this(rows, duplicates, 0, 0, Map.of(), List.of());
    }
  }

  static MergeRule of(ContractRules contract) {
    if (contract.keepsEvents()) {
      return new KeptEvents(contract);
    }
    return contract.key().isEmpty() ? new Append(contract) : new LatestByKey(contract);
  }

  /** In a build, changes the outcome of the records that give no row. */
  Dataset<Row> mark(Dataset<Row> judged);

  /** In a build, makes the table of what the one pass over all records has staged. */
  default SilverBuild.Result complete(Target target, SilverBuild.Result judged, Path folder)
      throws IOException {
    return judged;
  }

  /**
   * Why the segments that came and went do not suffice for the rows of a build. It reads nothing.
   */
  Optional<String> obstacle(RowAccount previous, SegmentChanges segments);

  /** In an update, stages the table. Empty if it turns out not to hold enough to tell. */
  Optional<Merged> merge(SilverIncrement increment, Path folder) throws IOException;
}
