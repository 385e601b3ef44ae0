package dev.lakehouse.silver.internal.contract;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.silver.internal.spark.RowExpression;
import dev.lakehouse.silver.internal.values.Remarked;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.TaskKilledException;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * One record while it becomes a row: its values so far, and what is wrong with it. It is reused.
 */
final class ContractRow {
  static final UTF8String PLACEHOLDER = UTF8String.fromString(Debezium.PLACEHOLDER);
  private static final ImmutableList<UTF8String> PLACEHOLDERS =
      Debezium.PLACEHOLDERS.stream().map(UTF8String::fromString).collect(toImmutableList());

  private final Steps steps;

  private final int fileIndex;
  private final int lineIndex;
  private final int notationIndex;

  private final Object[] values;
  private final InternalRow row;
  private final List<Problem> problems = new ArrayList<>();
  private final List<ValidatedRow.Note> notes = new ArrayList<>();

  /** The columns that could not be read or computed. */
  private final BitSet unknown = new BitSet();

  private final BitSet unchanged = new BitSet();

  /** With {@code partial}, the columns that wait for the earlier values of the key. */
  private final BitSet waiting = new BitSet();

  ContractRow(Steps steps) {
    this.steps = steps;
    fileIndex = steps.records().fieldIndex(RecordColumns.FILE);
    lineIndex = steps.records().fieldIndex(RecordColumns.LINE);
    notationIndex = List.of(steps.records().fieldNames()).indexOf(RecordColumns.NOTATION);
    values = new Object[steps.row().size()];
    row = SparkValues.row(values);
  }

  /** The contract's columns, then file and line, and an expanded row's index. */
  Object[] values() {
    return values;
  }

  List<Problem> problems() {
    return problems;
  }

  List<ValidatedRow.Note> notes() {
    return notes;
  }

  @Nullable ArrayData unchanged() {
    return unchanged.isEmpty() ? null : SparkValues.array(unchanged.stream().boxed().toArray());
  }

  boolean knows(Iterable<Integer> columns) {
    return unknown.isEmpty() || Streams.stream(columns).noneMatch(unknown::get);
  }

  private void clear() {
    problems.clear();
    notes.clear();
    unknown.clear();
    unchanged.clear();
    waiting.clear();
    Arrays.fill(values, null);
  }

  void start(InternalRow record) {
    clear();
    values[steps.width()] = record.isNullAt(fileIndex) ? null : record.getUTF8String(fileIndex);
    values[steps.width() + 1] = record.isNullAt(lineIndex) ? null : record.getLong(lineIndex);
  }

  /** Step 1. */
  void read(InternalRow record) {
    Set<Integer> mayBeUnchanged = steps.mayBeUnchanged();
    for (Steps.Read step : steps.reads()) {
      if (record.isNullAt(step.inputIndex())) {
        continue;
      }
      Object cell = record.get(step.inputIndex(), DataTypes.StringType);
      if (!(cell instanceof UTF8String text)) {
        // The file stores it in the column's type.
        values[step.index()] = cell;
      } else if (mayBeUnchanged == null || !PLACEHOLDERS.contains(text)) {
        read(step, text, notationOf(record, step.inputIndex()));
      } else if (mayBeUnchanged.contains(step.index())) {
        unchanged.set(step.index());
        waiting.set(step.index(), steps.patches().columns().contains(step.index()));
      } else if (steps.feed() == null && !steps.validated().keepsEvents()) {
        throw LakehouseException.failed(
            "Column "
                + quote(nameOf(step.index()))
                + " holds "
                + Debezium.PLACEHOLDER
                + ", which stands for the value before, but its table keeps no earlier records. Give the table \"delete_when\"; if no record is a delete, write delete_when: false.");
      } else if (steps.patches().columns().isEmpty()) {
        unknown.set(step.index());
        problems.add(
            new Problem(
                nameOf(step.index()),
                "unchanged",
                Debezium.PLACEHOLDER,
                nameOf(step.index())
                    + " was left out by Debezium as unchanged, and the contract needs its value; set REPLICA IDENTITY FULL in the database",
                null));
      }
    }
  }

  /** Step 2, for the columns whose inputs are known. */
  void compute() {
    for (Steps.Compute step : steps.computations()) {
      if (values[step.index()] != null || unchanged.get(step.index())) {
        continue;
      }
      if (!waits(step.sql().reads()) || !steps.patches().columns().contains(step.index())) {
        compute(step);
        continue;
      }
      waiting.set(step.index());
      if (!step.backfill()) {
        // Until then it has what the record alone gives, for delete_when and ignore_when.
        int known = problems.size();
        compute(step);
        problems.subList(known, problems.size()).clear();
        unchanged.set(step.index());
      }
    }
  }

  /** {@code ignore_when} is not asked if one of the {@code needed} columns is null. */
  boolean isIgnored(Set<Integer> needed) {
    RowExpression ignores = steps.ignoreWhen();
    return isOfAnotherTable()
        || (ignores != null
            && knows(ignores.reads())
            && has(needed)
            && holds(ignores, "ignore_when"));
  }

  boolean isOfAnotherTable() {
    int known = problems.size();
    boolean isLeftOut =
        steps.choosesTables() && has(steps.patches().whereReads()) && !passesWhere();
    return isLeftOut && problems.size() == known;
  }

  private boolean has(Set<Integer> columns) {
    return columns.isEmpty() || columns.stream().allMatch(column -> values[column] != null);
  }

  /** Step 3. A row for which {@code where} cannot be computed is quarantined, not filtered. */
  boolean isFiltered() {
    return !waits(steps.patches().whereReads()) && !passesWhere() && problems.isEmpty();
  }

  /**
   * Steps 2 to 4 as far as they have waited, for a partial record with the earlier values of its
   * key. False if it is filtered.
   */
  boolean complete(@Nullable Object[] merged, int[] neverGiven) {
    Patches patches = steps.patches();
    clear();
    System.arraycopy(merged, 0, values, 0, steps.width() + RecordColumns.TRACE.size());
    for (Steps.Compute step : steps.computations()) {
      if (patches.isComputedAgain(step.index(), step.backfill(), step.sql().reads())
          && (!step.backfill()
              || values[step.index()] == null
              || Ints.contains(neverGiven, step.index()))) {
        compute(step);
        merged[step.index()] = InternalRow.copyValue(values[step.index()]);
      }
    }
    if (problems.isEmpty() && patches.isAskedAgain(patches.whereReads()) && isFiltered()) {
      return false;
    }
    // A masked value has been checked in clear.
    patches.lost().stream()
        .filter(i -> i >= steps.width() || values[i] != null)
        .forEach(waiting::set);
    check();
    return true;
  }

  private boolean passesWhere() {
    return steps.where() == null || holds(steps.where(), "where");
  }

  private boolean waits(Set<Integer> reads) {
    return !waiting.isEmpty() && reads.stream().anyMatch(waiting::get);
  }

  private void compute(Steps.Compute step) {
    if (unknown.get(step.index()) || !knows(step.sql().reads())) {
      unknown.set(step.index());
      return;
    }
    int known = problems.size();
    String rule = step.backfill() ? "backfill" : "sql";
    Object value = evaluate(step.sql(), nameOf(step.index()), rule);
    if (value instanceof Number result && !Double.isFinite(result.doubleValue())) {
      problems.add(
          Problem.withValue(
              nameOf(step.index()), rule, "comes out as no finite number", value.toString()));
      value = null;
    } else if (value != null && step.backfill()) {
      notes.add(new ValidatedRow.Note(step.index(), ValidatedRow.Note.BACKFILLED));
    }
    values[step.index()] = value;
    unknown.set(step.index(), problems.size() > known);
  }

  /** A condition that cannot be computed does not hold, and is a problem. */
  boolean holds(RowExpression condition, String rule) {
    return Boolean.TRUE.equals(evaluate(condition, null, rule));
  }

  /** Step 4. */
  void check() {
    for (int i = 0; i < steps.width(); i++) {
      if (!unchanged.get(i) && !waiting.get(i)) {
        steps.columnChecks().get(i).check(values[i], problems);
      }
    }
    steps.checks().forEach(this::check);
  }

  private void check(String name, RowExpression sql) {
    if (!waits(sql.reads()) && Boolean.FALSE.equals(evaluate(sql, null, name))) {
      String used =
          sql.reads().stream()
              .map(index -> nameOf(index) + " is " + display(index))
              .collect(joining(", "));
      problems.add(
          new Problem(
              null, name, used, "the check " + name + " fails", used.isEmpty() ? null : used));
    }
  }

  /** The line and the file of the record, for a message. */
  String origin() {
    return values[steps.width() + 1] + " of " + quote(String.valueOf(values[steps.width()]));
  }

  String nameOf(int index) {
    return steps.row().fields()[index].name();
  }

  private void read(Steps.Read step, UTF8String text, Notation notation) {
    try {
      Object value = step.reader().read(text, notation);
      if (value instanceof Remarked remarked) {
        notes.add(new ValidatedRow.Note(step.index(), remarked.remark()));
        value = remarked.value();
      }
      values[step.index()] = value;
    } catch (Unreadable e) {
      if (step.reader().keepsRowOnError()) {
        notes.add(new ValidatedRow.Note(step.index(), ValidatedRow.Note.UNREADABLE));
      } else {
        unknown.set(step.index());
        problems.add(
            Problem.withValue(
                nameOf(step.index()), step.reader().rule(), e.predicate(), text.toString()));
      }
    }
  }

  /** Only records from bronze say how their file writes numbers and dates. */
  private Notation notationOf(InternalRow record, int column) {
    return notationIndex < 0
        ? Notation.UNSEEN
        : Notation.ofCode(record.getUTF8String(notationIndex).getByte(column));
  }

  private @Nullable Object evaluate(
      RowExpression expression, @Nullable String column, String rule) {
    try {
      return expression.apply(row);
    } catch (TaskKilledException killed) {
      throw killed;
    } catch (Exception e) {
      String summary = (column == null ? quote(rule) : column) + " cannot be computed";
      String firstSentence = SqlProblem.sentence(e).split("\\.( |$)", 2)[0];
      problems.add(new Problem(column, rule, null, summary, firstSentence));
      return null;
    }
  }

  private String display(int index) {
    return values[index] == null
        ? "null"
        : quote(ValueReaders.display(values[index], steps.row().fields()[index].dataType()));
  }
}
