package dev.lakehouse.silver.internal.history;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import java.io.Serializable;
import java.util.Collections;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a contract means for the events of its Debezium feed.
 *
 * @param content the columns that are read from the row, and not from what surrounds it
 * @param mixesTableAndRow whether a condition chooses among the feed's tables, but only together
 *     with other columns
 * @param heedsSnapshots false if the table keeps the rows that a later snapshot lacks
 */
record FeedRules(
    ImmutableSet<Integer> content,
    boolean mixesTableAndRow,
    boolean heedsSnapshots,
    boolean deletesAtSnapshots)
    implements Serializable {
  static FeedRules of(ContractRules rules) {
    ChangeRules changes = rules.changes();
    return new FeedRules(
        rules.positionsWhere(
            column -> column.reading().isPresent() && !Debezium.DESCRIBES_EVENT.test(column)),
        Stream.concat(rules.where().stream(), changes.ignoreWhen().stream())
            .anyMatch(sql -> mixesTableAndRow(sql, rules)),
        changes.missingInSnapshot().isPresent()
            ? changes.deletesMissing()
            : !changes.neverDeletes(),
        changes.deletesMissing());
  }

  private static boolean mixesTableAndRow(String sql, ContractRules rules) {
    Set<Integer> read =
        rules.positionsWhere(column -> SensitiveColumns.mentions(sql, column.name()));
    Set<Integer> names = rules.positionsWhere(Debezium.NAMES_ITS_TABLE);
    return !Collections.disjoint(read, names) && !names.containsAll(read);
  }
}
