package dev.lakehouse.silver.internal.history;

import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Selects and sorts events in Spark, for a {@link Fold}. */
record EventDatasets(EventShape shape) {
  /** Returns events or seeds with their side, less those that are of no key. */
  Dataset<Row> forFold(Dataset<Row> rows, Column side) {
    Dataset<Row> keyed = rows.where(functions.not(isAnyOf(EventKind.UNREADABLE)));
    return rows.schema().size() > shape.events().size()
        ? keyed.withColumn(EventShape.SIDE, side)
        : keyed.select(
            functions.col("*"),
            functions.lit(null).cast(shape.instantType()).as(EventShape.SINCE),
            functions.lit(false).as(EventShape.STALE),
            side.as(EventShape.SIDE));
  }

  /**
   * Brings the events of each key together, in the order of {@link EventShape#compare}, after those
   * that are of its whole group. Ranges give files narrow statistics.
   */
  Dataset<Row> sorted(Dataset<Row> rows, boolean inRanges) {
    Column[] groups = shape.group().stream().map(SqlTypes::column).toArray(Column[]::new);
    List<Column> order = Lists.newArrayList(groups);
    if (shape.replaces()) {
      order.add(functions.not(isAnyOf(EventKind.REPLACEMENT, EventKind.GAP)));
      shape.key().forEach(name -> order.add(SqlTypes.column(name)));
    }
    shape.order().forEach(name -> order.add(SqlTypes.column(name)));
    Dataset<Row> ofKeys = rows.where(functions.not(isAnyOf(EventKind.TRUNCATE)));
    return (inRanges ? ofKeys.repartitionByRange(groups) : ofKeys.repartition(groups))
        .sortWithinPartitions(order.toArray(Column[]::new));
  }

  /** Returns the events of the groups that {@link RowMatching#asOther} has given. */
  Dataset<Row> ofGroups(Dataset<Row> events, Dataset<Row> groups) {
    Column same =
        shape.replaces() ? RowMatching.allEqual(shape.group()) : RowMatching.sameKey(shape.key());
    return events.join(groups, same, "left_semi");
  }

  static Column isAnyOf(EventKind... kinds) {
    return functions.col(EventShape.KIND).isin(Arrays.stream(kinds).map(EventKind::code).toArray());
  }
}
