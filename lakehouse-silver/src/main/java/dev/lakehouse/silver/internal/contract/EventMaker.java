package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.EventKind;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Rank;
import java.io.Serializable;
import java.util.function.LongFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Makes the event of a judged record, if it has a say in some key's row. */
public record EventMaker(ValidatedRow validated, StructType traced, EventShape shape)
    implements Serializable {
  public static EventMaker of(ContractPlan contract) {
    ContractRules rules = contract.rules();
    return new EventMaker(
        ValidatedRow.of(rules), RecordColumns.withTrace(rules.schema()), contract.events());
  }

  /** {@code ranks} gives that of a row's {@link ValidatedRow#order}. */
  public @Nullable InternalRow eventOf(InternalRow row, LongFunction<Rank> ranks) {
    EventKind kind = kindOf(row);
    return kind == null
        ? null
        : shape.event(
            validated.values(row, traced),
            kind,
            ranks.apply(validated.order(row)),
            validated.position(row),
            validated.unchanged(row),
            validated.inFeed(row));
  }

  private @Nullable EventKind kindOf(InternalRow row) {
    Outcome outcome = validated.outcome(row);
    if (outcome == Outcome.QUARANTINED && validated.changes()) {
      if (validated.hasKey(row)) {
        return EventKind.HELD;
      }
      return validated.hasSnapshots() ? EventKind.UNREADABLE : null;
    }
    return switch (outcome) {
      case ACCEPTED -> EventKind.UPSERT;
      case DELETE -> EventKind.DELETE;
      case ENDED -> validated.changes() ? EventKind.END : EventKind.FILTERED;
      case REPLACEMENT -> EventKind.REPLACEMENT;
      case GAP -> EventKind.GAP;
      case TRUNCATE -> EventKind.TRUNCATE;
      case DEPARTURE -> EventKind.DEPARTURE;
      case IGNORED -> EventKind.IGNORED;
      default -> null;
    };
  }
}
