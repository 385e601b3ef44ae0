package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.EventShape;
import java.io.Serializable;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * How a keyed table takes the tombstones of a plain topic. A tombstone has only its message's key,
 * and so may lack what {@code latest_by} reads.
 *
 * @param deleteUnasked false if {@code delete_when} decides
 * @param needNoOrder false in a history whose order is no time, where a version's end is unknown
 */
record Tombstones(
    int flagIndex, int timeIndex, int keyIndex, boolean deleteUnasked, boolean needNoOrder)
    implements Serializable {
  private static final Problem WITHOUT_KEY =
      new Problem(
          null,
          "key",
          "the record is a tombstone, and its message has no key that a row could have");

  /** Null unless the records tell which are tombstones. */
  static @Nullable Tombstones of(ContractRules rules, StructType records, EventShape events) {
    if (rules.followsFeed()
        || !List.of(records.fieldNames()).contains(RecordColumns.IS_TOMBSTONE)) {
      return null;
    }
    return new Tombstones(
        records.fieldIndex(RecordColumns.IS_TOMBSTONE),
        records.fieldIndex(RecordColumns.SENT),
        records.fieldIndex(RecordColumns.MESSAGE_KEY),
        !rules.reads(RecordColumns.TOMBSTONE),
        rules.changes().history().isEmpty()
            || events.instantType().equals(DataTypes.TimestampType));
  }

  boolean isOne(InternalRow record) {
    return !record.isNullAt(flagIndex) && record.getString(flagIndex).equals("true");
  }

  boolean hasMessageKey(InternalRow record) {
    return !record.isNullAt(keyIndex);
  }

  /** For a tombstone whose row cannot be found, and so would stay. */
  static LakehouseException unmatched(ContractRow row, ValidatedRow validated) {
    return LakehouseException.failed(
        "Record "
            + row.origin()
            + " is a tombstone, and its message's key does not give "
            + Words.some(validated.key().stream().map(row::nameOf).toList())
            + ", so the row that it deletes would stay. Read the table's key from the message's, as in from: [id, _key]. If tombstones should delete nothing, write delete_when: false; name those of no concern in \"ignore_when\".");
  }

  /**
   * Makes a tombstone's row that of a delete, or gives it a problem. Without an order, it ends the
   * row that landed before it. SQL may have made up an order from the fields that it lacks.
   */
  void prepare(ContractRow row, ValidatedRow validated, boolean hasKey) {
    row.problems().clear();
    if (!hasKey) {
      row.problems().add(WITHOUT_KEY);
    }
    Object[] values = row.values();
    if (needNoOrder
        && (deleteUnasked || validated.order().stream().anyMatch(i -> values[i] == null))) {
      validated.order().stream()
          .filter(i -> !validated.key().contains(i))
          .forEach(i -> values[i] = null);
    }
  }

  /** When a tombstone was sent, as microseconds since 1970. Null for any other record. */
  @Nullable UTF8String timeOf(InternalRow record) {
    long sent = isOne(record) ? sent(record, timeIndex) : 0;
    return sent == 0 ? null : UTF8String.fromString(Long.toString(sent));
  }

  /** Returns the time at which a topic got a record, in microseconds, or 0 for a file's record. */
  static long sent(InternalRow record, int timeIndex) {
    try {
      return record.isNullAt(timeIndex)
          ? 0
          : TimeUnit.MILLISECONDS.toMicros(
              Instant.parse(record.getString(timeIndex)).toEpochMilli());
    } catch (DateTimeParseException ofAFile) {
      return 0;
    }
  }
}
