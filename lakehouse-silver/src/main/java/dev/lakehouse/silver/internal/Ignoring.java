package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.silver.internal.spark.Formula;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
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
    Steps.@Nullable Condition when,
    boolean ofTables,
    ImmutableSet<Integer> needed,
    boolean readsRow)
    implements Serializable {

  static Ignoring of(ContractRules rules, Steps.@Nullable Condition when, Optional<Formula> where) {
    List<ColumnRule> columns = rules.columns();
    Set<Integer> reads = when == null ? Set.of() : when.reads();
    return new Ignoring(
        when,
        !rules.key().isEmpty()
            && where
                .map(Formula::reads)
                .filter(all -> !all.isEmpty())
                .filter(
                    all ->
                        all.stream()
                            .allMatch(
                                i -> i < columns.size() && Debezium.namesItsTable(columns.get(i))))
                .isPresent(),
        reads.stream().anyMatch(i -> i < columns.size() && Debezium.namesOperation(columns.get(i)))
            ? ImmutableSet.of()
            : reads.stream()
                .filter(i -> i < columns.size() && !Debezium.describesEvent(columns.get(i)))
                .collect(toImmutableSet()),
        reads.stream()
            .filter(i -> i < columns.size())
            .map(columns::get)
            .anyMatch(
                column -> !Debezium.describesEvent(column) && !Debezium.namesItsTable(column)));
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
