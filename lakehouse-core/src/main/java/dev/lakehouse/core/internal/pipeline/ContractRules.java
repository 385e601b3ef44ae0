package dev.lakehouse.core.internal.pipeline;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Streams;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A silver table's contract, as written.
 *
 * @param optionalInKey the columns of a key of several that say {@code required: false}
 * @param readsDebezium whether one of its sources has {@code unwrap: debezium}
 * @param readsTopic whether one of its sources is a topic
 * @param withholdsRecords whether its quarantine quotes nothing, since some table masks a field of
 *     its sources
 */
@RecordBuilder
public record ContractRules(
    ImmutableList<ColumnRule> columns,
    Optional<String> where,
    ImmutableMap<String, String> checks,
    ImmutableList<String> key,
    ImmutableList<String> optionalInKey,
    ImmutableList<String> latestBy,
    Optional<Expansion> expansion,
    ChangeRules changes,
    boolean readsDebezium,
    boolean readsTopic,
    boolean withholdsRecords,
    MaskKey maskKey)
    implements ContractRulesBuilder.With {
  /** Conditions such as {@code fat is not null and price >= 0}. */
  private static final Pattern ONLY_LIMITS =
      Pattern.compile(
          "(?i)(\\s*`?\\w+`?(\\s+is\\s+not\\s+null|\\s*[<>]=?\\s*-?[\\d.]+|\\s+between\\s+-?[\\d.]+\\s+and\\s+-?[\\d.]+)(\\s+and\\s|\\s*$))++");

  /** Returns the column of this name in any letter case, if there is one. */
  public Stream<ColumnRule> named(String name) {
    return columns.stream().filter(column -> column.name().equalsIgnoreCase(name));
  }

  public boolean hashes() {
    return columns.stream().anyMatch(ColumnRule::isHashed);
  }

  /** The names of the columns with {@code keep: false}. */
  public ImmutableSet<String> helpers() {
    return columns.stream()
        .filter(column -> !column.isKept())
        .map(ColumnRule::name)
        .collect(toImmutableSet());
  }

  /** Returns these columns without the helpers. */
  public StructType kept(StructType all) {
    Set<String> helpers = helpers();
    return new StructType(
        Stream.of(all.fields())
            .filter(field -> !helpers.contains(field.name()))
            .toArray(StructField[]::new));
  }

  /** Each piece of SQL in it. */
  public List<String> sql() {
    return Streams.concat(
            columns.stream().flatMap(column -> column.sql().or(column::backfill).stream()),
            Stream.of(where, changes.deleteWhen(), changes.ignoreWhen()).flatMap(Optional::stream),
            checks.values().stream())
        .toList();
  }

  /** The columns that have {@code references}. */
  public List<ColumnRule> referring() {
    return columns.stream().filter(column -> column.limits().references().isPresent()).toList();
  }

  /**
   * Whether all of a key's records are kept beside the table: its row can end or go back to an
   * earlier record, the table lacks the helper that orders them, or a late record can be older than
   * one that {@code where} has left out.
   */
  public boolean keepsEvents() {
    return !key.isEmpty()
        && (endsRows()
            || !referring().isEmpty()
            || latestBy.stream().flatMap(this::named).anyMatch(column -> !column.isKept())
            || followsTombstones()
            || readsFlattenedFeed()
            || (mayFilterDeletes() && !latestBy.isEmpty() && !closesGaps()));
  }

  /**
   * Whether {@code where} may leave out a record that means its key's row to end, in a table where
   * none can. One that only asks for values to be there, or within limits, leaves out unfit records
   * as a check does.
   */
  public boolean mayFilterDeletes() {
    return !key.isEmpty()
        && !endsRows()
        && where.filter(ONLY_LIMITS.asMatchPredicate().negate()).isPresent();
  }

  /** Whether the order of the files alone decides which record of a key is the latest. */
  public boolean isOrderedByFile() {
    return !key.isEmpty() && latestBy.isEmpty() && changes.snapshot().isEmpty() && !followsFeed();
  }

  /** Whether a record can end the row of a key. */
  public boolean endsRows() {
    return !changes.isEmpty() || followsFeed();
  }

  /**
   * Whether the rows are those that Debezium's events come to. A table whose key has the place in
   * the log holds the events themselves.
   */
  public boolean followsFeed() {
    return (readsDebezium && isKeyedByRow()) || flattenedFeed().isPresent();
  }

  /** The feed by which a table orders itself, if its records are Debezium's without an envelope. */
  public Optional<FlattenedFeed> flattenedFeed() {
    return !readsDebezium
            && latestBy.isEmpty()
            && changes.deleteWhen().isPresent()
            && isKeyedByRow()
        ? FlattenedFeed.among(columns.stream().flatMap(ColumnRule::fields))
        : Optional.empty();
  }

  private boolean isKeyedByRow() {
    return !key.isEmpty() && changes.snapshot().isEmpty() && !holdsEvents();
  }

  /**
   * Whether a plain topic's tombstone may delete its key. A contract that reads {@code _tombstone}
   * decides that in {@code delete_when}.
   */
  public boolean followsTombstones() {
    return readsTopic
        && !readsDebezium
        && isKeyedByRow()
        && !followsFeed()
        && (expansion.isEmpty() || changes.replaces())
        && !changes.neverDeletes()
        && (changes.deleteWhen().isPresent() || !reads(RecordColumns.TOMBSTONE));
  }

  /** Whether the key tells Debezium's events apart, so that no row is replaced. */
  private boolean holdsEvents() {
    return keyColumns().anyMatch(Debezium.TELLS_EVENTS_APART);
  }

  /** Whether it reads a field that shows its records to be Debezium's, without their envelope. */
  public boolean readsFlattenedFeed() {
    return columns.stream().anyMatch(Debezium.IS_OF_A_FLATTENED_FEED);
  }

  /** The columns from whose fields the key may come. A computed one may use any. */
  public List<ColumnRule> keyInputs() {
    boolean isComputed =
        keyColumns().anyMatch(column -> column.sql().or(column::backfill).isPresent());
    return (isComputed ? columns.stream() : keyColumns())
        .filter(column -> column.reading().isPresent())
        .toList();
  }

  private Stream<ColumnRule> keyColumns() {
    return columns.stream()
        .filter(column -> key.stream().anyMatch(column.name()::equalsIgnoreCase));
  }

  /** The columns that order a key's records, most significant first. */
  public List<String> order() {
    return Stream.concat(changes.asOf().stream(), latestBy.stream()).toList();
  }

  /** Whether a record may lack the column, which then keeps its value. */
  public boolean isPatched(String column) {
    return changes.isPartial()
        && Stream.concat(key.stream(), order().stream()).noneMatch(column::equalsIgnoreCase);
  }

  /** Returns the positions of the columns with these names, and passes over an unknown name. */
  public ImmutableList<Integer> positionsOf(List<String> names) {
    return names.stream()
        .flatMap(
            name ->
                positionsWhere(column -> column.name().equalsIgnoreCase(name)).stream().limit(1))
        .collect(toImmutableList());
  }

  public ImmutableSet<Integer> positionsWhere(Predicate<ColumnRule> which) {
    return IntStream.range(0, columns.size())
        .filter(i -> which.test(columns.get(i)))
        .boxed()
        .collect(toImmutableSet());
  }

  /** Whether a column's {@code from} has this name. */
  public boolean reads(String field) {
    return columns.stream().anyMatch(column -> column.reads(field));
  }

  /** The contract's columns, then the flags of those that are capped or imputed. */
  public StructType tableSchema() {
    StructType schema = schema();
    for (ColumnRule column : columns) {
      if (column.cap().isPresent()) {
        schema = schema.add(column.cappedFlag(), DataTypes.BooleanType);
      }
      if (column.impute().isPresent()) {
        schema = schema.add(column.imputedFlag(), DataTypes.BooleanType);
      }
    }
    return schema;
  }

  /** Whether there is a step 6, which needs all accepted rows before it can change one. */
  public boolean closesGaps() {
    return columns.stream()
        .anyMatch(column -> column.cap().isPresent() || column.impute().isPresent());
  }

  /** The contract's own columns. */
  public StructType schema() {
    StructType schema = new StructType();
    for (ColumnRule column : columns) {
      schema = schema.add(column.name(), column.type());
    }
    return schema;
  }

  /**
   * What the contract's SQL can see: its columns, then the record's file and line, and an expanded
   * row's index.
   */
  public StructType rowSchema() {
    StructType row = RecordColumns.withTrace(schema());
    return expansion.isPresent() && positionsOf(List.of(RecordColumns.INDEX)).isEmpty()
        ? row.add(RecordColumns.INDEX, DataTypes.LongType)
        : row;
  }

  /** Whether a row's filled values can change when other files come or go. */
  public boolean fillsAcrossFiles() {
    for (ColumnRule column : columns) {
      if (column.cap().filter(cap -> spansFiles(cap.by(), cap.statistics())).isPresent()
          || column.impute().filter(fill -> spansFiles(fill.by(), fill.statistics())).isPresent()) {
        return true;
      }
    }
    return false;
  }

  private static boolean spansFiles(List<String> by, List<Statistic> statistics) {
    return by.stream().noneMatch(RecordColumns.FILE::equalsIgnoreCase)
        && !statistics.stream().allMatch(Statistic.Constant.class::isInstance);
  }
}
