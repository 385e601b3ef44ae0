package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.history.Snapshots;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Judges exports that overwrite an earlier file, whose records then leave the table. */
record OverwrittenSnapshots(SilverTable table, SegmentChanges segments) {
  /** A smaller table may be a list that is empty now and then. */
  private static final int FEWEST_ROWS = 10;

  /**
   * No earlier snapshot is left to compare with, so the published rows stand in for it. Any other
   * file may well get shorter, but hardly empties its table.
   */
  List<StepResult.Drop> drops(long rowsBefore, long rows) {
    List<String> files = files();
    if (!files.isEmpty()) {
      return List.of(new StepResult.Drop(files, rowsBefore - rows, rowsBefore));
    }
    Set<String> replaced = segments.went().stream().map(Segment::name).collect(toImmutableSet());
    List<String> emptied =
        segments.came().stream()
            .filter(segment -> segment.records() == 0)
            .map(Segment::name)
            .filter(replaced::contains)
            .toList();
    return rows > 0 || rowsBefore < FEWEST_ROWS || emptied.isEmpty()
        ? List.of()
        : List.of(new StepResult.Drop(emptied, rowsBefore, rowsBefore, /* isOverwrite= */ true));
  }

  /**
   * A correction has the {@code as_of} of what it overwrites. With another, history would be lost.
   */
  void checkHistory(StepResult staged, StepContext context) {
    List<String> files = files();
    if (files.isEmpty()
        || table.contract().changes().history().isEmpty()
        || context.previous(table.snapshots()).isEmpty()
        || context.previous(table.history()).isEmpty()) {
      return;
    }
    Stream<Long> places =
        segments.went().stream()
            .filter(old -> files.contains(old.name()))
            .map(old -> Rank.of(old, table.sources()).place());
    Column isOverwritten = functions.col(Snapshots.PLACE).isin(places.toArray());
    Dataset<Row> overwritten =
        SparkTable.read(context.spark(), context.previousFiles(table.snapshots()))
            .where(isOverwritten);
    StagedTable next = staged.outputs().get(table.outputs().indexOf(table.snapshots()));
    Dataset<Row> kept = SparkTable.read(context.spark(), next.all());
    // An edit may have changed the type.
    Column asOf = functions.col(Snapshots.AS_OF).cast(DataTypes.StringType);
    if (!overwritten.select(asOf).except(kept.select(asOf)).isEmpty()) {
      context.doubt(
          "Table "
              + Words.quote(table.name())
              + " would lose a snapshot from its history, because the new content of "
              + Words.some(files)
              + " has another as_of than the one that it replaces. If each content is a snapshot, give the source on_change: append. If it is a correction, run once with --adopt.");
    }
  }

  private List<String> files() {
    return table.contract().changes().snapshot().isEmpty()
        ? List.of()
        : segments.came().stream()
            .filter(Predicate.not(segments.withNewName()::contains))
            .map(Segment::name)
            .toList();
  }
}
