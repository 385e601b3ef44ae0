package dev.lakehouse.silver.internal.merge;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Rank;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Step 5: how the records that pass a contract become a table's rows. */
public interface MergeRule {
  String DEPENDS_ON_ALL_ROWS = "its caps or filled values depend on all rows";

  /**
   * The table that is being built or updated.
   *
   * @param segments in an update, those that are judged again are among those that went and came
   */
  record Target(
      SilverTable table, ContractPlan contract, SegmentChanges segments, StepContext context) {
    SparkSession spark() {
      return context.spark();
    }

    long placeOf(Segment segment) {
      return Rank.of(segment, table.sources()).place();
    }

    Set<Long> placesThatWent() {
      return segments.went().stream().map(this::placeOf).collect(toImmutableSet());
    }

    /**
     * Returns an output that has {@link EventShape#PLACE}, with the rows that came in place of
     * those that went.
     */
    StagedTable replaced(String output, StagedTable came) throws IOException {
      TableFiles base = context.previousFiles(output);
      TableEdit edit = new TableEdit(spark(), base, came, table.storageOf(output));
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

  static MergeRule of(ContractRules contract) {
    if (contract.keepsEvents()) {
      return new KeptEvents(contract);
    }
    return contract.key().isEmpty() ? new Append(contract) : new LatestByKey(contract);
  }

  /** In a build, changes the outcome of the records that give no row. */
  default Dataset<Row> mark(Dataset<Row> validated) {
    return validated;
  }

  /** In a build, makes the table of what the one pass over all records has staged. */
  default SilverBuild.Result complete(Target target, SilverBuild.Result validated, Path folder)
      throws IOException {
    return validated;
  }

  /**
   * Why the segments that came and went do not suffice for the rows of a build. It reads nothing.
   */
  Optional<String> obstacle(RowAccount previous, SegmentChanges segments);

  /**
   * In an update, stages the table, but not its quarantine. Empty if it turns out not to hold
   * enough to tell.
   */
  Optional<SilverBuild.Result> merge(SilverIncrement increment, Path folder) throws IOException;
}
