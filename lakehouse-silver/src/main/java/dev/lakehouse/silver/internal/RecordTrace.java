package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ObjectArrays;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.Problem;
import dev.lakehouse.silver.internal.contract.RecordMatch;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.ReferenceValidator.Parents;
import dev.lakehouse.silver.internal.contract.RowOutcomes;
import dev.lakehouse.silver.internal.contract.RowOutcomes.RowOutcome;
import dev.lakehouse.silver.internal.contract.RowValidator;
import dev.lakehouse.silver.internal.contract.Steps;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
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
record RecordTrace(SilverTable table, ContractPlan contract, StepContext context) {
  private static final int MOST_RECORDS = 100_000;

  /** A column that is null unless the table has a row of the record's key. */
  private static final String PUBLISHED = ValidatedRow.PREFIX + "published";

  /** What follows a record's values, file and line in the rows that the tasks give. */
  private static final StructType VERDICT =
      new StructType()
          .add(ValidatedRow.ORDER, DataTypes.LongType)
          .add(ValidatedRow.PREFIX + "position", DataTypes.LongType)
          .add(ValidatedRow.PREFIX + "index", DataTypes.LongType)
          .add(ValidatedRow.OUTCOME, DataTypes.StringType)
          .add(ValidatedRow.PREFIX + "reason", DataTypes.StringType)
          .add(Debezium.EVENT, DataTypes.StringType);

  Rows of(Trace trace) {
    ContractRules rules = table.contract();
    ValidatedRow shape = ValidatedRow.of(rules);
    List<RecordMatch> match = new ArrayList<>();
    trace
        .where()
        .forEach((name, text) -> match.add(RecordMatch.of(name, text, shape, table.name())));
    for (ColumnRule column : rules.columns()) {
      if ((column.cap().isPresent() || column.impute().isPresent())
          && trace.where().keySet().stream().anyMatch(column.name()::equalsIgnoreCase)) {
        context.warn(
            "A record is found by the value that it had before "
                + Words.quote(column.name())
                + " was capped or filled, which may not be the table's.");
      }
    }
    List<RowOutcome> wanted = find(match, Set.of());
    Set<List<String>> keys =
        wanted.stream().filter(RowOutcome::hasASay).map(RowOutcome::key).collect(toImmutableSet());
    return new RowOutcomes(rules).of(wanted, keys.isEmpty() ? List.of() : find(match, keys));
  }

  /** Returns all records of these keys or, without any, the records that match. */
  private List<RowOutcome> find(List<RecordMatch> match, Set<List<String>> keys) {
    ContractRules rules = table.contract();
    List<Segment> segments = FileOrder.ranked(rules, context.segmentsOf(table.name()).current());
    Dataset<Row> records = context.bronze().records(context.spark(), segments, rules);
    Steps steps = contract.compile(context.spark(), records.schema());
    StructField[] traced = steps.validated().traced().fields();
    StructType schema =
        new StructType(ObjectArrays.concat(traced, VERDICT.fields(), StructField.class));
    Dataset<Row> found =
        Tasks.map(records, task -> find(task, steps, match, keys), schema).limit(MOST_RECORDS + 1);
    if (endsLackingKeys()) {
      Dataset<Row> published =
          context.read(table.name()).select(RowMatching.ownStruct(rules.key()).as(PUBLISHED));
      found =
          found.join(
              published,
              RowMatching.ownStruct(rules.key()).equalTo(functions.col(PUBLISHED)),
              "left_outer");
    }
    found = ReferenceValidator.withParents(found, rules.referring(), Parents.in(context::read));
    List<InternalRow> rows = Tasks.collect(found, "tracing " + table.name());
    if (rows.size() > MOST_RECORDS) {
      throw LakehouseException.invalid(
          "More than "
              + Words.number(MOST_RECORDS)
              + " records have that value, or the keys of those. Add another --where.");
    }
    ReferenceValidator references = ReferenceValidator.of(rules);
    return rows.stream().map(row -> outcome(row, segments, references)).toList();
  }

  /** The work of a task. */
  private static Iterator<InternalRow> find(
      Iterator<InternalRow> records, Steps steps, List<RecordMatch> match, Set<List<String>> keys) {
    RowValidator validate = new RowValidator(steps);
    List<InternalRow> found = new ArrayList<>();
    while (records.hasNext() && found.size() <= MOST_RECORDS) {
      InternalRow record = records.next();
      Outcome outcome = validate.validate(record);
      String reason = validate.explain(outcome, record);
      long position = validate.positionOf(record);
      Object[] values = validate.values();
      // The table and its parents hold masked values, and a user may ask for either.
      boolean matches = match.stream().allMatch(each -> each.accepts(record, values, steps));
      if (!steps.masks().columns().isEmpty()) {
        validate.mask(values);
        matches |= match.stream().allMatch(each -> each.accepts(record, values, steps));
      }
      if (keys.isEmpty() ? matches : keys.contains(keyOf(i -> values[i], steps.validated()))) {
        @Nullable Object[] verdict = {
          record.getLong(steps.records().fieldIndex(RecordColumns.FILE_ORDER)),
          position,
          validate.partOf(record).position(),
          UTF8String.fromString(outcome.name()),
          UTF8String.fromString(reason),
          validate.inFeed(record)
        };
        Object[] traced = Arrays.copyOf(values, steps.validated().traced().size());
        found.add(SparkValues.row(ObjectArrays.concat(traced, verdict, Object.class)).copy());
      }
    }
    return found.iterator();
  }

  private RowOutcome outcome(
      InternalRow row, List<Segment> segments, ReferenceValidator references) {
    ValidatedRow shape = references.validated();
    int at = shape.traced().size();
    Outcome outcome = Outcome.valueOf(row.getString(at + 3));
    List<Problem> orphans = outcome == Outcome.ACCEPTED ? references.orphans(row) : List.of();
    return new RowOutcome(
        segments.get((int) row.getLong(at)),
        row.getLong(at),
        row.getLong(at - 1),
        row.getLong(at + 1),
        row.isNullAt(at + 2) ? null : row.getLong(at + 2),
        orphans.isEmpty() ? outcome : Outcome.QUARANTINED,
        orphans.isEmpty()
            ? row.getString(at + 4)
            : ValidatedRow.reasonOf(orphans, ValidatedRow.Part.WHOLE),
        keyOf(i -> shape.value(row, i), shape),
        shape.order().stream().map(i -> Optional.ofNullable(shape.value(row, i))).toList(),
        endsLackingKeys() && row.isNullAt(at + VERDICT.size()),
        FeedEvent.parse(row.isNullAt(at + 5) ? "" : row.getString(at + 5)));
  }

  /** Whether a key's latest record does not tell that it has a row. */
  private boolean endsLackingKeys() {
    ChangeRules changes = table.contract().changes();
    return changes.snapshot().isPresent()
        || changes.replaces()
        || changes.isPartial()
        || table.contract().followsFeed();
  }

  /** Empty if all of it is missing. */
  private static List<String> keyOf(IntFunction<@Nullable Object> values, ValidatedRow shape) {
    List<String> texts = new ArrayList<>();
    for (int column : shape.key()) {
      Object value = values.apply(column);
      texts.add(value == null ? "" : "=" + ValueReaders.display(value, shape.typeOf(column)));
    }
    return texts.stream().allMatch(String::isEmpty) ? List.of() : texts;
  }
}
