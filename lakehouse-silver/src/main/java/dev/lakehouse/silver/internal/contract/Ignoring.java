package dev.lakehouse.silver.internal.contract;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.silver.internal.spark.RowExpression;
import java.io.Serializable;
import java.util.Collections;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells the records that change nothing, not even by ending a row.
 *
 * @param ofTables whether {@code where} only chooses among the tables of a feed. The others' keys
 *     are not this table's, even if they are equal
 * @param needed the columns without which {@code ignore_when} cannot judge a feed's delete
 * @param readsRow whether {@code ignore_when} reads a value of the database's row
 */
record Ignoring(
    @Nullable RowExpression when, boolean ofTables, ImmutableSet<Integer> needed, boolean readsRow)
    implements Serializable {
  static Ignoring of(ContractRules rules, @Nullable RowExpression when, Set<Integer> whereReads) {
    Set<Integer> reads = when == null ? Set.of() : when.reads();
    Set<Integer> names = rules.positionsWhere(Debezium::namesItsTable);
    Set<Integer> values =
        Sets.intersection(reads, rules.positionsWhere(column -> !Debezium.describesEvent(column)));
    boolean readsOperation =
        !Collections.disjoint(reads, rules.positionsWhere(Debezium::namesOperation));
    return new Ignoring(
        when,
        !rules.key().isEmpty() && !whereReads.isEmpty() && names.containsAll(whereReads),
        readsOperation ? ImmutableSet.of() : ImmutableSet.copyOf(values),
        !names.containsAll(values));
  }

  /**
   * Whether an ignored event of a feed must be kept: a snapshot's row shows that the snapshot does
   * not lack its key, and a delete may have been ignored only for the values of the row that it
   * ends.
   */
  boolean keeps(FeedEvent event) {
    return readsRow && (event.isOfFullSnapshot() || (event.isDelete() && !needed.isEmpty()));
  }

  boolean isOn() {
    return when != null || ofTables;
  }
}
