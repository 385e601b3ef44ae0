package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.silver.internal.spark.RowExpression;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Steps 1 to 4 of a contract, as they travel to the tasks.
 *
 * @param row the contract's columns, then file and line
 * @param records the input's columns
 * @param computations in the order in which they run
 * @param choosesTables whether {@code where} only chooses among the tables of a feed. The others'
 *     keys are not this table's, even if they are equal
 * @param refers whether a later step checks {@code references}
 * @param mayFilterDeletes whether the keys of the records that fail {@code where} are looked at
 * @param feed null unless the records are Debezium's
 * @param mayBeUnchanged the columns that can take their value from an earlier event, in place of
 *     Debezium's placeholder; null if that is not looked for
 */
public record Steps(
    StructType row,
    StructType records,
    List<Read> reads,
    List<Compute> computations,
    @Nullable RowExpression where,
    @Nullable RowExpression deleteWhen,
    @Nullable RowExpression ignoreWhen,
    boolean choosesTables,
    List<ColumnCheck> columnChecks,
    Map<String, RowExpression> checks,
    ValidatedRow validated,
    boolean refers,
    boolean mayFilterDeletes,
    FeedValidator.@Nullable Rules feed,
    @Nullable Tombstones tombstones,
    @Nullable Set<Integer> mayBeUnchanged,
    Patches patches,
    Masks masks)
    implements Serializable {
  record Read(int index, int inputIndex, ColumnReader reader) implements Serializable {}

  record Compute(int index, boolean backfill, RowExpression sql) implements Serializable {}

  /** The number of the contract's own columns. */
  public int width() {
    return columnChecks.size();
  }
}
