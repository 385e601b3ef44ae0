package dev.lakehouse.silver.internal.events;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** The columns by which the events of a Debezium feed are arranged. */
final class FeedShape implements Serializable {
  private static final long serialVersionUID = 1L;

  private final DataType[] types;
  private final int kindAt;
  private final int placeAt;
  private final int unchangedAt;
  private final int[] key;
  private final int[] order;

  /** The columns that are read from the row, and not from what surrounds it. */
  private final int[] content;

  private final boolean mixesTableAndRow;
  private final boolean stopsAtSnapshots;
  private final boolean deletesAtSnapshots;

  FeedShape(ContractRules rules, StructType events, int[] key, int[] order) {
    types = Arrays.stream(events.fields()).map(StructField::dataType).toArray(DataType[]::new);
    kindAt = events.fieldIndex(EventShape.KIND);
    placeAt = events.fieldIndex(Debezium.EVENT);
    unchangedAt = events.fieldIndex(EventShape.UNCHANGED);
    this.key = key;
    this.order = order;
    ChangeRules changes = rules.changes();
    stopsAtSnapshots =
        changes.missingInSnapshot().isEmpty()
            && changes.deleteWhen().filter(sql -> sql.strip().equalsIgnoreCase("false")).isEmpty();
    deletesAtSnapshots =
        changes.missingInSnapshot().equals(Optional.of(ChangeRules.Missing.DELETE));
    mixesTableAndRow =
        Stream.concat(rules.where().stream(), rules.changes().ignoreWhen().stream())
            .anyMatch(
                sql ->
                    rules.columns().stream()
                            .filter(column -> SensitiveColumns.mentions(sql, column.name()))
                            .map(Debezium::namesItsTable)
                            .distinct()
                            .count()
                        > 1);
    content =
        IntStream.range(0, rules.columns().size())
            .filter(
                i ->
                    rules.columns().get(i).reading().isPresent()
                        && !Debezium.describesEvent(rules.columns().get(i)))
            .toArray();
  }

  /** False if the contract has {@code latest_by}. */
  boolean ordersItself() {
    return order.length == 0;
  }

  /** Whether a condition chooses among the feed's tables, but only together with other columns. */
  boolean mixesTableAndRow() {
    return mixesTableAndRow;
  }

  /** False if the table keeps the rows that a later snapshot lacks. */
  boolean heedsSnapshots() {
    return stopsAtSnapshots || deletesAtSnapshots;
  }

  boolean deletesAtSnapshots() {
    return deletesAtSnapshots;
  }

  /** Returns a row of a fold that ends its key's row as a truncate does, and is of no record. */
  InternalRow ending() {
    @Nullable Object[] row = new Object[types.length + 3];
    row[kindAt] = EventKind.TRUNCATE.code();
    row[types.length + 2] = EventShape.Side.STAYED.code();
    return SparkValues.row(row);
  }

  FeedEvent placeOf(InternalRow event) {
    return FeedEvent.parse(event.isNullAt(placeAt) ? "" : event.getString(placeAt));
  }

  boolean hasOrder(InternalRow event) {
    return Arrays.stream(order).noneMatch(event::isNullAt);
  }

  @Nullable Object firstInOrder(InternalRow event) {
    return value(event, order[0]);
  }

  /** Whether a key has the same row after either event, or none after both. */
  boolean sameEffect(InternalRow left, InternalRow right) {
    if (!isUpsert(left) || !isUpsert(right)) {
      return isUpsert(left) == isUpsert(right);
    }
    return Arrays.stream(content)
        .allMatch(
            at ->
                lacks(left, at)
                    || lacks(right, at)
                    || Comparisons.same(value(left, at), value(right, at), types[at]));
  }

  /** Returns a row of a fold that is of the key in {@code ofKey}, with its instant and its side. */
  InternalRow arranged(
      InternalRow event, InternalRow ofKey, @Nullable Object instant, EventShape.Side side) {
    @Nullable Object[] row = new Object[types.length + 3];
    for (int at = 0; at < types.length; at++) {
      row[at] = value(event, at);
    }
    for (int at : key) {
      row[at] = value(ofKey, at);
    }
    row[types.length] = instant;
    row[types.length + 1] = false;
    row[types.length + 2] = side.code();
    return SparkValues.row(row);
  }

  private boolean isUpsert(InternalRow event) {
    return event.getInt(kindAt) == EventKind.UPSERT.code();
  }

  private boolean lacks(InternalRow event, int column) {
    return !event.isNullAt(unchangedAt)
        && Ints.contains(event.getArray(unchangedAt).toIntArray(), column);
  }

  private @Nullable Object value(InternalRow event, int at) {
    return Comparisons.field(event, at, types[at]);
  }
}
