package dev.lakehouse.silver.internal.history;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** The columns by which the events of a Debezium feed are arranged. */
final class FeedShape implements Serializable {
  private static final long serialVersionUID = 1L;

  private final EventShape shape;
  private final int[] key;
  private final int[] order;

  /** The columns that are read from the row, and not from what surrounds it. */
  private final int[] content;

  private final boolean mixesTableAndRow;
  private final boolean heedsSnapshots;
  private final boolean deletesAtSnapshots;

  FeedShape(ContractRules rules, EventShape shape, int[] key, int[] order) {
    this.shape = shape;
    this.key = key;
    this.order = order;
    ChangeRules changes = rules.changes();
    deletesAtSnapshots = changes.deletesMissing();
    heedsSnapshots =
        changes.missingInSnapshot().isPresent() ? deletesAtSnapshots : !changes.neverDeletes();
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
        Ints.toArray(
            rules.positionsWhere(
                column -> column.reading().isPresent() && !Debezium.describesEvent(column)));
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
    return heedsSnapshots;
  }

  boolean deletesAtSnapshots() {
    return deletesAtSnapshots;
  }

  /** Returns a row of a fold that ends its key's row as a truncate does, and is of no record. */
  InternalRow ending() {
    StructType events = shape.events();
    @Nullable Object[] row = new Object[events.size() + 3];
    row[events.fieldIndex(EventShape.KIND)] = EventKind.TRUNCATE.code();
    row[row.length - 1] = EventShape.Side.STAYED.code();
    return SparkValues.row(row);
  }

  boolean hasOrder(InternalRow event) {
    return Arrays.stream(order).noneMatch(event::isNullAt);
  }

  @Nullable Object firstInOrder(InternalRow event) {
    return shape.value(event, order[0]);
  }

  /** Whether a key has the same row after either event, or none after both. */
  boolean sameEffect(InternalRow left, InternalRow right) {
    boolean hasRow = shape.kind(left) == EventKind.UPSERT;
    int[] lacking = Ints.concat(shape.unchanged(left), shape.unchanged(right));
    int[] given = Arrays.stream(content).filter(at -> !Ints.contains(lacking, at)).toArray();
    return hasRow == (shape.kind(right) == EventKind.UPSERT)
        && (!hasRow || shape.same(left, right, given));
  }

  /** Returns a row of a fold that is of the key in {@code ofKey}, with its instant and its side. */
  InternalRow arranged(
      InternalRow event, InternalRow ofKey, @Nullable Object instant, EventShape.Side side) {
    @Nullable Object[] row = shape.values(event, 3);
    for (int at : key) {
      row[at] = shape.value(ofKey, at);
    }
    row[row.length - 3] = instant;
    row[row.length - 2] = false;
    row[row.length - 1] = side.code();
    return SparkValues.row(row);
  }
}
