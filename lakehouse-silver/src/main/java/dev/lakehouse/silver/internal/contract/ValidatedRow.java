package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.clip;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.silver.internal.history.EventKind;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a record after steps 1 to 4: the contract's columns, which are null unless it
 * passed, then its file and line, and then the verdict. One stream of such rows feeds the table,
 * its quarantine and its counts.
 *
 * @param traced the contract's columns, then file and line
 * @param width the number of the contract's columns
 * @param expands whether a record can give several rows
 * @param keepsEvents whether three more columns hold what an event needs
 * @param changes whether rows can end, so that records which give no row matter too
 * @param key the positions of the key's columns. They are all null in a row without a key
 * @param optional the positions of the key's columns that may be null
 * @param order the positions of the ordering columns. Records that give no row keep these and the
 *     key
 * @param neededOrder those without which an event has no place. In a snapshot, {@code latest_by}
 *     only settles a tie
 * @param group the positions of the columns in {@code replace_by}
 */
public record ValidatedRow(
    StructType traced,
    int width,
    boolean expands,
    boolean keepsEvents,
    boolean changes,
    boolean hasSnapshots,
    ImmutableList<Integer> key,
    ImmutableList<Integer> optional,
    ImmutableList<Integer> order,
    ImmutableList<Integer> neededOrder,
    ImmutableList<Integer> group)
    implements Serializable {
  public static final String PREFIX = "__lakehouse_";
  public static final String OUTCOME = PREFIX + "outcome";
  public static final String ORDER = PREFIX + "order";

  /** In the one row that stands for a task's filtered records, it holds their number. */
  public static final String LINE = RecordColumns.LINE;

  public static final String REJECT = PREFIX + "reject";

  private static final StructType QUARANTINE =
      new StructType()
          .add("file", DataTypes.StringType)
          .add("line", DataTypes.LongType)
          .add("reason", DataTypes.StringType)
          .add(
              "problems",
              DataTypes.createArrayType(
                  new StructType()
                      .add("column", DataTypes.StringType)
                      .add("rule", DataTypes.StringType)
                      .add("value", DataTypes.StringType)))
          .add("raw", DataTypes.StringType);

  private static final StructType EXPANDED_QUARANTINE = QUARANTINE.add("index", DataTypes.LongType);

  private static final int LONGEST_VALUE = 1000;

  // Positions after the contract's columns, in the order of schema().
  private static final int FILE_AT = 0;
  private static final int LINE_AT = 1;
  private static final int OUTCOME_AT = 2;
  private static final int ORDER_AT = 3;
  private static final int NOTES_AT = 4;
  private static final int SUMMARY_AT = 5;
  private static final int REJECT_AT = 6;
  private static final int POSITION_AT = 7;
  private static final int UNCHANGED_AT = 8;
  private static final int IN_FEED_AT = 9;

  /** Where a record goes. */
  public enum Outcome {
    ACCEPTED,
    QUARANTINED,
    DUPLICATE,
    /** Stands for all of a task's filtered records, so that they need not travel. */
    FILTERED,
    /** Counts the rows that expanding has added to the records of one file. */
    EXPANDED,
    DELETE,
    /** The record fails {@code where}, and has a key. Where rows can end, it ends that key's. */
    ENDED,
    /** Holds a value that a file refers to, and in place of the line whether it was found. */
    REFERENCE,
    /** The record is filtered, and leaves the row of its key as it is. */
    IGNORED,
    /** Goes before the rows of a record that replaces those of its group. It is not counted. */
    REPLACEMENT,
    /** Follows that where an element cannot be told by its key. It is not counted either. */
    GAP,
    /** The record empties its table, and is counted as filtered. */
    TRUNCATE,
    /** Has the old key of an update that changes the key. It is not counted. */
    DEPARTURE;

    private static final ImmutableList<Outcome> ALL = ImmutableList.copyOf(values());

    public int code() {
      return ALL.indexOf(this);
    }

    /** Whether the record is counted as accepted, deleted or a duplicate. */
    public boolean competes() {
      return this == ACCEPTED || this == DUPLICATE || this == DELETE;
    }

    public boolean isFiltered() {
      return this == FILTERED || this == ENDED || this == IGNORED || this == TRUNCATE;
    }

    /** Selects the validated rows with one of these outcomes. */
    public static Column isAnyOf(Outcome... outcomes) {
      return functions.col(OUTCOME).isin(Arrays.stream(outcomes).map(Outcome::code).toArray());
    }
  }

  /** Something that happened to one column of an accepted row. */
  public record Note(int column, String what) {
    public static final String BACKFILLED = "backfilled";
    public static final String UNREADABLE = "unreadable";

    public static Note of(String code) {
      int space = code.indexOf(' ');
      return new Note(Integer.parseInt(code.substring(0, space)), code.substring(space + 1));
    }

    UTF8String code() {
      return UTF8String.fromString(column + " " + what);
    }
  }

  /**
   * Where a row is in its record.
   *
   * @param name null for a row that stands for the whole record
   */
  public record Part(@Nullable Long position, @Nullable String name) {
    public static final Part WHOLE = new Part(null, null);
  }

  public static ValidatedRow of(ContractRules rules) {

    ChangeRules changes = rules.changes();
    boolean hasSnapshots = changes.snapshot().isPresent();
    return new ValidatedRow(
        RecordColumns.withTrace(rules.schema()),
        rules.columns().size(),
        rules.expansion().isPresent(),
        rules.keepsEvents(),
        rules.endsRows(),
        hasSnapshots,
        rules.positionsOf(rules.key()),
        rules.positionsOf(rules.optionalInKey()),
        rules.positionsOf(rules.order()),
        rules.positionsOf(hasSnapshots ? changes.asOf().stream().toList() : rules.order()),
        rules.positionsOf(changes.replaceBy().orElse(ImmutableList.of())));
  }

  public StructType schema() {
    StructType schema =
        traced
            .add(OUTCOME, DataTypes.IntegerType)
            .add(ORDER, DataTypes.LongType)
            .add(PREFIX + "notes", DataTypes.createArrayType(DataTypes.StringType))
            .add(PREFIX + "summary", DataTypes.StringType)
            .add(REJECT, quarantine());
    return keepsEvents
        ? schema
            .add(PREFIX + "position", DataTypes.LongType)
            .add(PREFIX + "unchanged", DataTypes.createArrayType(DataTypes.IntegerType))
            .add(Debezium.EVENT, DataTypes.StringType)
        : schema;
  }

  /** The columns of the quarantine table. */
  public StructType quarantine() {
    return expands ? EXPANDED_QUARANTINE : QUARANTINE;
  }

  /** {@code values} holds the contract's columns, then file and line. */
  InternalRow accepted(Object[] values, long order, List<Note> notes) {
    Object[] row = verdict(Outcome.ACCEPTED, order, values[width + LINE_AT]);
    System.arraycopy(values, 0, row, 0, width + FILE_AT + 1);
    row[width + NOTES_AT] =
        notes.isEmpty() ? null : SparkValues.array(notes.stream().map(Note::code).toArray());

    return SparkValues.row(row);
  }

  /**
   * A delete, or a record that ends a row. It keeps its values only where a later event may lack
   * them.
   */
  InternalRow ending(Outcome outcome, Object[] values, long fileOrder, boolean keepsValues) {
    Object[] row = withOrder(key, outcome, values, fileOrder);
    System.arraycopy(values, 0, row, 0, keepsValues ? width : 0);
    row[width + FILE_AT] = values[width + FILE_AT];
    return SparkValues.row(row);
  }

  /** A row that speaks of a whole record, and has only its group and its order. */
  InternalRow ofRecord(Outcome outcome, Object[] values, long fileOrder) {
    return SparkValues.row(withOrder(group, outcome, values, fileOrder));
  }

  /** Whether such a row has the group and the order of these values. */
  boolean isOf(InternalRow ofRecord, Object[] values) {
    return Iterables.all(
        Iterables.concat(group, order),
        column -> Comparisons.same(value(ofRecord, column), values[column], typeOf(column)));
  }

  /** Adds what an event needs to a row of this class's making. */
  InternalRow asEvent(
      InternalRow row, long position, @Nullable ArrayData unchanged, @Nullable UTF8String inFeed) {
    row.update(width + IN_FEED_AT, inFeed);
    row.update(width + POSITION_AT, position);
    row.update(width + UNCHANGED_AT, unchanged);
    return row;
  }

  /**
   * Lets an accepted row of this class's making be quarantined later, by {@link #requarantined}.
   */
  InternalRow withRaw(InternalRow row, Part part, UTF8String raw) {
    @Nullable Object[] reject = {
      null, null, UTF8String.fromString(part.name()), null, raw, part.position()
    };
    row.update(width + REJECT_AT, SparkValues.row(Arrays.copyOf(reject, quarantine().size())));
    return row;
  }

  InternalRow requarantined(InternalRow accepted, List<Problem> problems) {
    InternalRow held = reject(accepted);
    Part part =
        new Part(
            expands && !held.isNullAt(5) ? held.getLong(5) : null,
            held.isNullAt(2) ? null : held.getString(2));
    InternalRow row =
        quarantined(values(accepted), order(accepted), part, problems, held.getUTF8String(4));
    return keepsEvents ? asEvent(row, position(accepted), null, inFeed(accepted)) : row;
  }

  InternalRow reference(long fileOrder, int column, Object value, boolean found) {
    Object[] row = verdict(Outcome.REFERENCE, fileOrder, found ? 1L : 0L);
    row[column] = value;
    return SparkValues.row(row);
  }

  InternalRow quarantined(
      Object[] values, long order, Part part, List<Problem> problems, UTF8String raw) {
    String reason = reasonOf(problems, part);
    Object[] details = problems.stream().map(ValidatedRow::detailsOf).toArray();
    Object[] row = withOrder(key, Outcome.QUARANTINED, values, order);
    row[width + SUMMARY_AT] = UTF8String.fromString(problems.get(0).summary());
    @Nullable Object[] reject = {
      values[width + FILE_AT],
      values[width + LINE_AT],
      UTF8String.fromString(reason),
      SparkValues.array(details),
      raw.makeValid(),
      part.position()
    };
    row[width + REJECT_AT] = SparkValues.row(Arrays.copyOf(reject, quarantine().size()));
    return SparkValues.row(row);
  }

  public static String reasonOf(List<Problem> problems, Part part) {
    return problems.stream()
        .map(Problem::sentence)
        .collect(joining("; ", "", part.name() == null ? "" : "; in " + part.name()));
  }

  /** Returns a row that only holds a count, which takes the place of the line. */
  InternalRow counting(Outcome outcome, long order, long count) {
    return SparkValues.row(verdict(outcome, order, count));
  }

  public Outcome outcome(InternalRow row) {
    return Outcome.ALL.get(row.getInt(width + OUTCOME_AT));
  }

  public long order(InternalRow row) {
    return row.getLong(width + ORDER_AT);
  }

  public long count(InternalRow row) {
    return row.getLong(width + LINE_AT);
  }

  private long position(InternalRow row) {
    return row.getLong(width + POSITION_AT);
  }

  /** The text of its {@code FeedEvent} in a table that follows a feed, or a tombstone's time. */
  private @Nullable UTF8String inFeed(InternalRow row) {
    return row.isNullAt(width + IN_FEED_AT) ? null : row.getUTF8String(width + IN_FEED_AT);
  }

  /** The positions of the columns that keep the value of the event before. */
  public @Nullable ArrayData unchanged(InternalRow row) {
    return !keepsEvents || row.isNullAt(width + UNCHANGED_AT)
        ? null
        : row.getArray(width + UNCHANGED_AT);
  }

  public @Nullable Object value(InternalRow row, int column) {
    return Comparisons.field(row, column, typeOf(column));
  }

  public DataType typeOf(int column) {
    return traced.fields()[column].dataType();
  }

  /** Null unless the record has a say in some key's row. {@code ranks} takes its {@link #order}. */
  public @Nullable InternalRow eventOf(
      InternalRow row, EventShape shape, LongFunction<Rank> ranks) {
    EventKind kind = kindOf(row);
    return kind == null
        ? null
        : shape.event(
            values(row), kind, ranks.apply(order(row)), position(row), unchanged(row), inFeed(row));
  }

  private @Nullable EventKind kindOf(InternalRow row) {
    if (outcome(row) == Outcome.QUARANTINED && changes) {
      boolean hasKey = !key.stream().allMatch(row::isNullAt);
      return hasKey ? EventKind.HELD : hasSnapshots ? EventKind.UNREADABLE : null;
    }
    return switch (outcome(row)) {
      case ACCEPTED -> EventKind.UPSERT;
      case DELETE -> EventKind.DELETE;
      case ENDED -> changes ? EventKind.END : EventKind.FILTERED;
      case REPLACEMENT -> EventKind.REPLACEMENT;
      case GAP -> EventKind.GAP;
      case TRUNCATE -> EventKind.TRUNCATE;
      case DEPARTURE -> EventKind.DEPARTURE;
      case IGNORED -> EventKind.IGNORED;
      default -> null;
    };
  }

  private Object[] values(InternalRow row) {
    Object[] values = new Object[traced.size()];
    Arrays.setAll(values, column -> value(row, column));
    return values;
  }

  /** Gives the {@link Note#code} of each. */
  public void forEachNote(InternalRow row, Consumer<String> action) {
    if (!row.isNullAt(width + NOTES_AT)) {
      ArrayData notes = row.getArray(width + NOTES_AT);
      for (int i = 0; i < notes.numElements(); i++) {
        action.accept(notes.getUTF8String(i).toString());
      }
    }
  }

  public String summary(InternalRow row) {
    return row.getString(width + SUMMARY_AT);
  }

  public InternalRow reject(InternalRow row) {
    return row.getStruct(width + REJECT_AT, quarantine().size());
  }

  private static InternalRow detailsOf(Problem problem) {
    String value = problem.value() == null ? null : clip(problem.value(), LONGEST_VALUE);
    return SparkValues.row(
        new Object[] {
          UTF8String.fromString(problem.column()),
          UTF8String.fromString(problem.rule()),
          UTF8String.fromString(value)
        });
  }

  /** Returns a row that keeps, of its values, only these columns and the ordering ones. */
  private Object[] withOrder(
      List<Integer> columns, Outcome outcome, Object[] values, long fileOrder) {
    Object[] row = verdict(outcome, fileOrder, values[width + LINE_AT]);
    for (int column : Iterables.concat(columns, order)) {
      row[column] = values[column];
    }
    return row;
  }

  private Object[] verdict(Outcome outcome, long order, @Nullable Object line) {
    Object[] row = new Object[width + 1 + (keepsEvents ? IN_FEED_AT : REJECT_AT)];
    row[width + LINE_AT] = line;
    row[width + OUTCOME_AT] = outcome.code();
    row[width + ORDER_AT] = order;
    return row;
  }
}
