package dev.lakehouse.silver.internal.contract;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.primitives.Longs;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.FlattenedFeed;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import java.io.Serializable;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Reads the events of a flattened feed from the columns that its contract has for their fields.
 *
 * @param cells where the records have each of the feed's paths
 * @param topicAt where they have {@link RecordColumns#IS_TOMBSTONE}, or -1 for files
 */
record FlattenedRecords(
    FlattenedFeed feed,
    ImmutableMap<String, Integer> cells,
    int topicAt,
    int sentAt,
    int offsetAt,
    int keyAt)
    implements Serializable {

  static FlattenedRecords of(FlattenedFeed feed, ContractRules contract, StructType records) {
    List<String> names = List.of(records.fieldNames());
    return new FlattenedRecords(
        feed,
        Maps.toMap(
            feed.paths().values(),
            path ->
                contract.columns().stream()
                    .filter(column -> column.reads(path))
                    .map(column -> names.indexOf(column.name()))
                    .findFirst()
                    .orElseThrow()),
        names.indexOf(RecordColumns.IS_TOMBSTONE),
        names.indexOf(RecordColumns.SENT),
        names.indexOf(RecordColumns.OFFSET),
        names.indexOf(RecordColumns.MESSAGE_KEY));
  }

  FeedEvent eventOf(InternalRow record) {
    boolean isOfTopic = topicAt >= 0 && !record.isNullAt(topicAt);
    return feed.eventOf(
        path -> {
          int at = requireNonNull(cells.get(path));
          Object cell = record.isNullAt(at) ? null : record.get(at, DataTypes.StringType);
          return ContractRow.PLACEHOLDER.equals(cell) ? null : cell;
        },
        isOfTopic && record.getString(topicAt).equals("true") && !record.isNullAt(keyAt),
        isOfTopic && !record.isNullAt(offsetAt)
            ? requireNonNullElse(Longs.tryParse(record.getString(offsetAt)), -1L)
            : -1,
        isOfTopic ? Tombstones.sent(record, sentAt) : 0);
  }
}
