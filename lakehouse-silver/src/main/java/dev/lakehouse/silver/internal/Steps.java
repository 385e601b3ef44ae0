package dev.lakehouse.silver.internal;

import dev.lakehouse.silver.internal.spark.RowExpression;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Steps 1 to 4 of a contract, as they travel to the tasks.
 *
 * @param row the contract's columns, then file and line
 * @param records the input's columns
 * @param computations in the order in which they run
 */
record Steps(
    StructType row,
    StructType records,
    List<Read> reads,
    List<Compute> computations,
    @Nullable RowExpression where,
    List<ColumnCheck> columnChecks,
    List<Condition> checks)
    implements Serializable {

  record Read(int index, int inputIndex, ColumnReader reader) implements Serializable {}

  record Compute(int index, boolean backfill, RowExpression expression) implements Serializable {}

  record Condition(String name, RowExpression expression, Set<Integer> reads)
      implements Serializable {}

  /** The number of the contract's own columns. */
  int width() {
    return columnChecks.size();
  }
}
