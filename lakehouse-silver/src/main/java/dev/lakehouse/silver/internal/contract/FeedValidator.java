package dev.lakehouse.silver.internal.contract;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.spark.Formula;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** What Debezium's envelope says of one task's records. It is reused. */
final class FeedValidator {
  /**
   * How a contract takes a feed.
   *
   * @param table as in {@code table "sales"}
   * @param flattened null if the records have their event at {@code eventIndex}
   * @param follows false in a table that holds the events themselves
   * @param ordersItself false if the contract has {@code latest_by}
   * @param deletes whether a delete ends its row whatever {@code delete_when} says
   * @param endsRows false if {@code delete_when} is a constant, so that deleted rows stay
   * @param before for each input of the key, where the records have it and its earlier value
   * @param optional where they have the parts of the key that may be null
   * @param judgedBy the columns without which {@code ignore_when} cannot judge a delete
   * @param ignoresByRow whether {@code ignore_when} reads a value of the database's row
   */
  record Rules(
      String table,
      int eventIndex,
      @Nullable FlattenedRecords flattened,
      boolean follows,
      boolean ordersItself,
      boolean needsTimes,
      boolean deletes,
      boolean endsRows,
      ImmutableMap<Integer, Integer> before,
      ImmutableSet<Integer> optional,
      ImmutableSet<Integer> judgedBy,
      boolean ignoresByRow)
      implements Serializable {

    static Rules of(
        ContractRules contract,
        String table,
        StructType records,
        Optional<Formula> deleteWhen,
        Optional<Formula> ignoreWhen) {
      Set<Integer> operations = contract.positionsWhere(Debezium.NAMES_OPERATION);
      Set<Integer> ignoresBy = ignoreWhen.map(Formula::reads).orElse(ImmutableSortedSet.of());
      Set<Integer> values =
          Sets.intersection(ignoresBy, contract.positionsWhere(Debezium.DESCRIBES_EVENT.negate()));
      boolean follows = contract.followsFeed();
      boolean ordersItself = follows && contract.latestBy().isEmpty();
      boolean endsRows = deleteWhen.filter(sql -> sql.reads().isEmpty()).isEmpty();
      return new Rules(
          table,
          List.of(records.fieldNames()).indexOf(Debezium.EVENT),
          contract
              .flattenedFeed()
              .map(feed -> FlattenedRecords.of(feed, contract, records))
              .orElse(null),
          follows,
          ordersItself,
          ordersItself && contract.changes().history().isPresent(),
          follows
              && endsRows
              && deleteWhen.stream().allMatch(sql -> Collections.disjoint(sql.reads(), operations)),
          endsRows,
          contract.keyInputs().stream()
              .filter(any -> follows && endsRows && contract.readsDebezium())
              .map(ColumnRule::name)
              .collect(
                  toImmutableMap(
                      records::fieldIndex, name -> records.fieldIndex(Debezium.BEFORE + name))),
          contract.keyInputs().stream()
              .map(ColumnRule::name)
              .filter(contract.optionalInKey()::contains)
              .map(records::fieldIndex)
              .collect(toImmutableSet()),
          Collections.disjoint(ignoresBy, operations)
              ? ImmutableSet.copyOf(values)
              : ImmutableSet.of(),
          !contract.positionsWhere(Debezium.NAMES_ITS_TABLE).containsAll(values));
    }
  }

  static final String TRUNCATE =
      "the record is a truncate, which only a table with the rows' key applies";

  private final Rules rules;
  private final Steps steps;
  private final ContractRow earlier;
  private UTF8String text = UTF8String.EMPTY_UTF8;
  private FeedEvent event = FeedEvent.NONE;

  FeedValidator(Rules rules, Steps steps) {
    this.rules = rules;
    this.steps = steps;
    earlier = new ContractRow(steps);
  }

  void start(InternalRow record) {
    if (rules.flattened() != null) {
      event = rules.flattened().eventOf(record);
      text = UTF8String.fromString(event.text());
    } else {
      text =
          record.isNullAt(rules.eventIndex())
              ? UTF8String.EMPTY_UTF8
              : record.getUTF8String(rules.eventIndex());
      event = FeedEvent.parse(text.toString());
    }
    if (rules.ordersItself()
        && !event.connector().isEmpty()
        && !event.isTombstone()
        && !event.hasKnownConnector()) {
      throw LakehouseException.failed(
          "The events of "
              + rules.table()
              + " come from the connector "
              + quote(Words.clip(event.connector(), 40))
              + ", whose order is not known. Read their position into a column, as in lsn: { type: long, from: _source.lsn }, and name that in \"latest_by\". The known connectors are "
              + String.join(", ", FeedEvent.CONNECTORS)
              + ".");
    }
  }

  boolean follows() {
    return rules.follows();
  }

  FeedEvent event() {
    return event;
  }

  UTF8String text() {
    return text;
  }

  /** From now on, the event takes the values that it lacks from the row of its old key. */
  void markAsMove() {
    if (event.isPlaced()) {
      text = UTF8String.fromString(event.moving().text());
    }
  }

  /** Whether it ends rows, and so has few values or none. */
  private boolean endsRows() {
    return rules.follows() && (event.isDelete() || event.isTruncate());
  }

  boolean isDelete() {
    // A flattened tombstone has no operation for delete_when to read.
    return (rules.deletes() && event.isDelete())
        || (rules.flattened() != null && rules.endsRows() && event.isTombstone());
  }

  /** A null in a record that ends rows only means that the database has not sent a value. */
  Set<Integer> neededToIgnore() {
    return endsRows() ? rules.judgedBy() : Set.of();
  }

  /**
   * Whether it must be kept if it is ignored: a snapshot's row shows that the snapshot does not
   * lack its key, and a delete may have been ignored only for the values of the row that it ends.
   */
  boolean mattersIfIgnored() {
    return rules.follows()
        && rules.ignoresByRow()
        && (event.isOfFullSnapshot() || (event.isDelete() && !rules.judgedBy().isEmpty()));
  }

  /** Whether it only ends rows, in a table that keeps them. */
  boolean isPointless() {
    return rules.follows() && !rules.endsRows() && (event.isTruncate() || event.isTombstone());
  }

  /** Whether it may have no values, so that the feed must place it even among ordered ones. */
  boolean needsNoOrder() {
    return endsRows()
        && event.isPlaced()
        && (rules.endsRows() || event.isTombstone() || event.isTruncate());
  }

  /** Why the event has no place among those of its key, if it needs one and has none. */
  Optional<Problem> whyUnplaced() {
    String reason = null;
    if (rules.ordersItself() && !event.connector().isEmpty() && !event.isPlaced()) {
      reason = "the event has no position in the database's log";
    } else if (rules.needsTimes() && event.time() == 0 && !event.isTombstone()) {
      reason = "the event has no time, from which its version would be valid";
    }
    return Optional.ofNullable(reason).map(why -> new Problem(null, "order", why));
  }

  /**
   * Returns the values of an update with the earlier ones in these {@code columns}, if it has
   * changed any of them.
   */
  Object @Nullable [] withEarlier(List<Integer> columns, Object[] values, InternalRow record) {
    if (!changesAnInput(record)) {
      return null;
    }
    @Nullable Object[] cells = new Object[steps.records().size()];
    for (int i = 0; i < cells.length; i++) {
      int at = rules.before().getOrDefault(i, i);
      boolean wasNull = rules.optional().contains(i) && record.isNullAt(at);
      at = wasNull || isGiven(record, at) ? at : i;
      cells[i] =
          record.isNullAt(at) ? null : record.get(at, steps.records().fields()[at].dataType());
    }
    InternalRow before = SparkValues.row(cells);
    earlier.start(before);
    earlier.read(before);
    earlier.compute();
    Object[] moved = values.clone();
    boolean differs = false;
    for (int column : columns) {
      moved[column] = earlier.values()[column];
      differs |=
          !Comparisons.same(moved[column], values[column], steps.row().fields()[column].dataType());
    }
    return differs
            && earlier.knows(columns)
            && columns.stream().anyMatch(column -> moved[column] != null)
        ? moved
        : null;
  }

  /** With {@code partial}, a field that a record lacks is the placeholder. */
  private static boolean isGiven(InternalRow record, int at) {
    return !record.isNullAt(at)
        && !ContractRow.PLACEHOLDER.equals(record.get(at, DataTypes.StringType));
  }

  /**
   * A part of the key that was null and has got a value counts too. A database that sends an
   * unchanged key in {@code before} sends the whole row, so a null there is true.
   */
  private boolean changesAnInput(InternalRow record) {
    boolean hasBefore = false;
    boolean fillsAPart = false;
    for (Map.Entry<Integer, Integer> input : rules.before().entrySet()) {
      int now = input.getKey();
      int before = input.getValue();
      if (isGiven(record, before)
          && !Objects.deepEquals(
              record.get(before, DataTypes.StringType), record.get(now, DataTypes.StringType))) {
        return true;
      }
      hasBefore |= isGiven(record, before);
      fillsAPart |=
          rules.optional().contains(now) && record.isNullAt(before) && isGiven(record, now);
    }
    return hasBefore && fillsAPart;
  }
}
