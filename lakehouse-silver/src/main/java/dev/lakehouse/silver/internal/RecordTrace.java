package dev.lakehouse.silver.internal;

import com.google.common.collect.ObjectArrays;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.Problem;
import dev.lakehouse.silver.internal.contract.RecordMatch;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.RowOutcomes;
import dev.lakehouse.silver.internal.contract.RowValidator;
import dev.lakehouse.silver.internal.contract.Steps;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Tells what became of some of a table's records. A table keeps no trace of them, so the contract
 * judges bronze again.
 */
final class RecordTrace {
  private static final int MOST_RECORDS = 100_000;

  /** What follows a record's values, file and line in the rows that the tasks give. */
  private static final StructType VERDICT =
      new StructType()
          .add(ValidatedRow.ORDER, DataTypes.LongType)
          .add(ValidatedRow.PREFIX + "position", DataTypes.LongType)
          .add(ValidatedRow.PREFIX + "index", DataTypes.LongType)
          .add(ValidatedRow.OUTCOME, DataTypes.StringType)
          .add(ValidatedRow.PREFIX + "reason", DataTypes.StringType)
          .add(ValidatedRow.PREFIX + "wanted", DataTypes.BooleanType)
          .add(Debezium.EVENT, DataTypes.StringType);

  private final SilverTable table;
  private final ContractRules rules;
  private final ContractPlan contract;
  private final StepContext context;
  private final ValidatedRow shape;
  private final StructType traced;
  private final List<Segment> segments;

  RecordTrace(SilverTable table, ContractPlan contract, StepContext context) {
    this.table = table;
    this.contract = contract;
    this.context = context;
    rules = table.contract();
    shape = ValidatedRow.of(rules);
    traced = RecordColumns.withTrace(rules.schema());
    segments = FileOrder.ranked(rules, context.segmentsOf(table.name()).current());
  }

  Rows of(Trace trace) {
    RecordMatch match = RecordMatch.of(trace, traced, table.name());
    for (ColumnRule column : rules.columns()) {
      if ((column.cap().isPresent() || column.impute().isPresent())
          && trace.where().keySet().stream().anyMatch(column.name()::equalsIgnoreCase)) {
        context.warn(
            "A record is found by the value that it had before "
                + Words.quote(column.name())
                + " was capped or filled, which may not be the table's.");
      }
    }
    List<RowOutcomes.RowOutcome> found = validate(match, new HashSet<>());
    Set<List<String>> keys = new HashSet<>();
    found.stream().filter(RowOutcomes.RowOutcome::hasASay).forEach(each -> keys.add(each.key()));
    if (!keys.isEmpty()) {
      found = validate(match, keys);
    }
    return new RowOutcomes(rules).of(found);
  }

  /** The records that match, and all records of these keys. */
  private List<RowOutcomes.RowOutcome> validate(RecordMatch match, Set<List<String>> keys) {
    Dataset<Row> records = context.bronze().records(context.spark(), segments, rules);
    Finder finder = new Finder(contract.compile(context.spark(), records.schema()), match, keys);
    StructType schema =
        new StructType(ObjectArrays.concat(traced.fields(), VERDICT.fields(), StructField.class));
    Dataset<Row> validated = Tasks.map(records, finder::find, schema).limit(MOST_RECORDS + 1);
    for (ColumnRule column : rules.referring()) {
      validated =
          ReferenceValidator.withParent(
              validated,
              column,
              ReferenceValidator.Parents.in(context::read),
              ValidatedRow.PREFIX + "parent_" + validated.columns().length);
    }
    if (endsLackingKeys()) {
      validated = withPublishedKey(validated);
    }
    List<InternalRow> rows = Tasks.collect(validated, "tracing " + table.name());
    if (rows.size() > MOST_RECORDS) {
      throw LakehouseException.invalid(
          "More than "
              + Words.number(MOST_RECORDS)
              + " records have that value, or the keys of those. Add another --where.");
    }
    return rows.stream().map(this::outcome).toList();
  }

  /** With one more column, which is null unless the table has a row of the record's key. */
  private Dataset<Row> withPublishedKey(Dataset<Row> validated) {
    Column own =
        functions.struct(rules.key().stream().map(SqlTypes::column).toArray(Column[]::new));
    String name = ValidatedRow.PREFIX + "published";
    return validated.join(
        context.read(table.name()).select(own.as(name)),
        own.equalTo(functions.col(name)),
        "left_outer");
  }

  private RowOutcomes.RowOutcome outcome(InternalRow row) {
    int at = traced.size();
    Outcome outcome = Outcome.valueOf(row.getString(at + 3));
    String reason = row.getString(at + 4);
    List<Problem> orphans = new ArrayList<>();
    int parent = at + VERDICT.size();
    for (ColumnRule column : rules.referring()) {
      Object value = valueAt(row, rules.columns().indexOf(column));
      if (row.isNullAt(parent++) && value != null && outcome == Outcome.ACCEPTED) {
        orphans.add(ReferenceValidator.Check.of(column, rules).orphan(value));
      }
    }
    return new RowOutcomes.RowOutcome(
        segments.get((int) row.getLong(at)),
        row.getLong(at),
        row.getLong(at - 1),
        row.getLong(at + 1),
        row.isNullAt(at + 2) ? null : row.getLong(at + 2),
        orphans.isEmpty() ? outcome : Outcome.QUARANTINED,
        orphans.isEmpty() ? reason : ValidatedRow.reasonOf(orphans, ValidatedRow.Part.WHOLE),
        keyOf(i -> valueAt(row, i), shape.key(), traced),
        shape.order().stream().map(i -> Optional.ofNullable(valueAt(row, i))).toList(),
        row.getBoolean(at + 5),
        endsLackingKeys() && row.isNullAt(parent),
        FeedEvent.parse(row.isNullAt(at + 6) ? "" : row.getString(at + 6)));
  }

  /** Whether a key's latest record does not tell that it has a row. */
  private boolean endsLackingKeys() {
    return rules.changes().snapshot().isPresent()
        || rules.changes().replaces()
        || rules.followsFeed()
        || rules.changes().isPartial();
  }

  private @Nullable Object valueAt(InternalRow row, int column) {
    return Comparisons.field(row, column, traced.fields()[column].dataType());
  }

  /** Empty if all of it is missing. */
  private static List<String> keyOf(
      IntFunction<@Nullable Object> values, List<Integer> key, StructType columns) {
    List<String> texts = new ArrayList<>();
    for (int column : key) {
      Object value = values.apply(column);
      texts.add(
          value == null
              ? ""
              : "=" + ValueReaders.display(value, columns.fields()[column].dataType()));
    }
    return texts.stream().allMatch(String::isEmpty) ? List.of() : texts;
  }

  /** The work of a task. */
  private record Finder(Steps steps, RecordMatch match, Set<List<String>> keys)
      implements Serializable {
    Iterator<InternalRow> find(Iterator<InternalRow> records) {
      RowValidator validate = new RowValidator(steps);
      List<InternalRow> found = new ArrayList<>();
      int width = steps.width() + RecordColumns.TRACE.size();
      while (records.hasNext() && found.size() <= MOST_RECORDS) {
        InternalRow record = records.next();
        Outcome outcome = validate.validate(record);
        ValidatedRow.Part part = validate.partOf(record);
        String reason =
            outcome == Outcome.QUARANTINED
                ? ValidatedRow.reasonOf(validate.row().problems(), part)
                : outcome != Outcome.IGNORED
                    ? validate.whyFiltered()
                    : validate.row().isOfAnotherTable()
                        ? "it is of a table that where leaves out"
                        : "";
        boolean isEmptyArray =
            outcome == Outcome.FILTERED
                && steps.validated().expands()
                && record.isNullAt(steps.records().fieldIndex(RecordColumns.POSITION));
        if (isEmptyArray) {
          validate.row().read(record);
        }
        if (isEmptyArray
            || (outcome == Outcome.QUARANTINED
                && record.isNullAt(steps.records().fieldIndex(RecordColumns.PROBLEM)))) {
          validate.row().compute();
        }
        Object[] values = validate.row().values();
        long position = validate.positionOf(record);
        boolean isWanted = match.accepts(record, values, steps);
        if (!steps.masks().columns().isEmpty()) {
          // The table and its parents hold masked values, and a user may ask for either.
          validate.mask(values);
          isWanted |= match.accepts(record, values, steps);
        }
        if (isWanted
            || (!keys.isEmpty()
                && keys.contains(keyOf(i -> values[i], steps.validated().key(), steps.row())))) {
          @Nullable Object[] row = Arrays.copyOf(values, width + VERDICT.size());
          @Nullable Object[] verdict = {
            record.getLong(steps.records().fieldIndex(RecordColumns.FILE_ORDER)),
            position,
            part.position(),
            UTF8String.fromString(outcome.name()),
            UTF8String.fromString(reason),
            isWanted,
            validate.feed() == null ? null : validate.feed().text()
          };
          System.arraycopy(verdict, 0, row, width, verdict.length);
          found.add(SparkValues.row(row).copy());
        }
      }
      return found.iterator();
    }
  }
}
