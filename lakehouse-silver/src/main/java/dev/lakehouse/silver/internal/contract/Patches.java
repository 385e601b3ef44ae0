package dev.lakehouse.silver.internal.contract;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.silver.internal.history.Completion;
import dev.lakehouse.silver.internal.spark.Formula;
import java.io.Serializable;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What {@code partial} puts off until a record has met the earlier values of its key.
 *
 * @param columns the positions of the columns that a record may lack
 * @param lost the positions of the values that an event does not keep as the contract saw them
 * @param whereReads the positions of the columns that {@code where} reads
 */
record Patches(
    ImmutableSet<Integer> columns, ImmutableSet<Integer> lost, ImmutableSet<Integer> whereReads)
    implements Serializable {

  static Patches of(ContractRules rules, Optional<Formula> where) {
    Set<Integer> index = Set.of(rules.columns().size() + RecordColumns.TRACE.size());
    return new Patches(
        rules.positionsWhere(column -> rules.isPatched(column.name())),
        Sets.union(rules.positionsWhere(column -> column.mask().isPresent()), index)
            .immutableCopy(),
        where.stream().flatMap(formula -> formula.reads().stream()).collect(toImmutableSet()));
  }

  /** Whether SQL that reads these may have had to wait, and can be evaluated on events. */
  boolean isAskedAgain(Set<Integer> reads) {
    return !Collections.disjoint(reads, columns) && Collections.disjoint(reads, lost);
  }

  boolean isComputedAgain(int column, boolean backfill, Set<Integer> reads) {
    return columns.contains(column)
        && !lost.contains(column)
        && Collections.disjoint(reads, lost)
        && (backfill || isAskedAgain(reads));
  }

  /** Each task has a copy of its own. */
  static final class Completer implements Completion {
    private static final long serialVersionUID = 1L;

    private final Steps steps;
    private transient @Nullable ContractRow row;

    Completer(Steps steps) {
      this.steps = steps;
    }

    @Override
    public Verdict apply(@Nullable Object[] values, int[] neverGiven) {
      row = row == null ? new ContractRow(steps) : row;
      boolean passes = row.complete(values, neverGiven);
      return new Verdict(
          !passes, row.problems().isEmpty() ? null : row.problems().get(0).summary());
    }
  }
}
