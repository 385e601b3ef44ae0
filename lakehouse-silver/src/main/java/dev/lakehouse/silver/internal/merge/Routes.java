package dev.lakehouse.silver.internal.merge;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.EventMaker;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.io.IOException;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Sends each judged row where it belongs.
 *
 * @param watched the positions of the columns whose nulls are counted
 * @param ranks by {@link ValidatedRow#order}; empty unless events or references are kept
 * @param referring the positions of the columns that have {@code references}
 */
public record Routes(
    ValidatedRow validated,
    List<Integer> watched,
    @Nullable EventMaker events,
    List<Rank> ranks,
    StructType columns,
    List<Integer> referring)
    implements Serializable {
  enum To {
    /** Takes the rows or, if they are kept, the events. */
    TABLE,
    QUARANTINE,
    REFERENCES,
    /**
     * Takes the records that fail {@code where} and are the latest of their key, unless events
     * tell.
     */
    FILTERED
  }

  static Routes of(SilverTable table, ContractPlan contract, List<Segment> segments) {
    ContractRules rules = table.contract();
    boolean needsRanks = rules.keepsEvents() || !rules.referring().isEmpty();
    return new Routes(
        ValidatedRow.of(rules),
        rules.positionsOf(watchedForNulls(table)),
        rules.keepsEvents() ? EventMaker.of(contract) : null,
        needsRanks ? Rank.inOrder(segments, table.sources()) : List.of(),
        rules.schema(),
        rules.positionsWhere(rules.referring()::contains).asList());
  }

  Tally route(Iterator<InternalRow> rows, Function<To, TableSink.Writer> writers)
      throws IOException {
    Tally tally = new Tally(validated, watched);
    TableSink.Writer table = writers.apply(To.TABLE);
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      Outcome outcome = validated.outcome(row);
      tally.count(outcome, row);
      if (events != null) {
        InternalRow event = events.eventOf(row, this::rankOf);
        if (event != null) {
          table.write(event);
          tally.countEvent(outcome);
        }
      } else if (outcome == Outcome.ACCEPTED) {
        table.write(row);
      } else if (outcome == Outcome.ENDED) {
        writers.apply(To.FILTERED).write(row);
      }
      if (outcome == Outcome.QUARANTINED) {
        writers.apply(To.QUARANTINE).write(validated.reject(row));
      } else if (outcome == Outcome.REFERENCE) {
        writers.apply(To.REFERENCES).write(reference(row));
      }
    }
    return tally;
  }

  /** A row of {@link ReferenceIndex#schema}. */
  private InternalRow reference(InternalRow row) {
    @Nullable Object[] values = new Object[2 + referring.size()];
    values[0] = rankOf(validated.order(row)).place();
    values[1] = validated.count(row) > 0;
    for (int i = 0; i < referring.size(); i++) {
      values[2 + i] =
          Comparisons.field(row, referring.get(i), columns.fields()[referring.get(i)].dataType());
    }
    return SparkValues.row(values);
  }

  private Rank rankOf(long fileOrder) {
    return ranks.get((int) fileOrder);
  }

  /** The columns of {@code max_null}, less the imputed ones, whose nulls are never published. */
  public static List<String> watchedForNulls(SilverTable table) {
    ContractRules rules = table.contract();
    return table.expectations().nullColumns().stream()
        .filter(
            name ->
                rules.columns().stream()
                    .anyMatch(
                        column ->
                            column.name().equalsIgnoreCase(name) && column.impute().isEmpty()))
        .toList();
  }
}
