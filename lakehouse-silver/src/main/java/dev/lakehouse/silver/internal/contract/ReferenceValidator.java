package dev.lakehouse.silver.internal.contract;

import static org.apache.spark.sql.functions.col;

import com.google.common.collect.AbstractIterator;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Quarantines the accepted rows that refer to a value which is not there, and tells what each file
 * refers to.
 */
public final class ReferenceValidator extends AbstractIterator<InternalRow> {
  /** Beyond so many, a value may be told again, which only takes space. */
  private static final int MOST_REMEMBERED = 200_000;

  /** The values that a column may refer to, as a dataset of one column. */
  @FunctionalInterface
  public interface Parents {
    Dataset<Row> of(ColumnRule column);

    static Parents in(Function<String, Dataset<Row>> tables) {
      return column -> {
        ColumnRule.Reference reference = column.limits().references().orElseThrow();
        return tables.apply(reference.table()).select(SqlTypes.column(reference.column()));
      };
    }
  }

  public record Check(int column, String name, DataType type, String parent)
      implements Serializable {
    public static Check of(ColumnRule column, ContractRules rules) {
      String parent = column.limits().references().orElseThrow().toString();
      return new Check(rules.columns().indexOf(column), column.name(), column.type(), parent);
    }

    public Problem orphan(Object value) {
      return Problem.withValue(
          name, "references", "is not in " + parent, ValueReaders.display(value, type));
    }
  }

  private record Told(long file, int column, Object value) {}

  private final ValidatedRow validated;
  private final StructType traced;
  private final List<Check> checks;
  private final Iterator<InternalRow> rows;
  private final Set<Told> told = new HashSet<>();
  private final Deque<InternalRow> ready = new ArrayDeque<>();

  private ReferenceValidator(
      ValidatedRow validated, StructType traced, List<Check> checks, Iterator<InternalRow> rows) {
    this.validated = validated;
    this.traced = traced;
    this.checks = checks;
    this.rows = rows;
  }

  public static Dataset<Row> apply(ContractRules rules, Dataset<Row> validated, Parents parents) {
    List<Check> checks = new ArrayList<>();
    Dataset<Row> joined = validated;
    for (ColumnRule column : rules.referring()) {
      joined = withParent(joined, column, parents, ValidatedRow.PREFIX + "parent_" + checks.size());
      checks.add(Check.of(column, rules));
    }
    if (checks.isEmpty()) {
      return validated;
    }
    ValidatedRow shape = ValidatedRow.of(rules);
    StructType traced = RecordColumns.withTrace(rules.schema());
    return Tasks.map(
        joined, task -> new ReferenceValidator(shape, traced, checks, task), validated.schema());
  }

  /**
   * With one more column, {@code name}, which is null where the value is not among the parent's.
   */
  public static Dataset<Row> withParent(
      Dataset<Row> rows, ColumnRule column, Parents parents, String name) {
    return rows.join(
        parents.of(column).toDF(name).distinct(),
        SqlTypes.column(column.name()).equalTo(col(name)),
        "left_outer");
  }

  @Override
  protected @Nullable InternalRow computeNext() {
    if (!ready.isEmpty()) {
      return ready.remove();
    }
    if (!rows.hasNext()) {
      return endOfData();
    }
    InternalRow row = rows.next();
    if (validated.outcome(row) != Outcome.ACCEPTED) {
      return row;
    }
    List<Problem> problems = new ArrayList<>();
    for (int i = 0; i < checks.size(); i++) {
      Check check = checks.get(i);

      Object value = InternalRow.copyValue(Comparisons.field(row, check.column(), check.type()));
      if (value == null) {
        continue;
      }
      boolean found = !row.isNullAt(row.numFields() - checks.size() + i);
      if (!found) {
        problems.add(check.orphan(value));
      }
      if (told.size() == MOST_REMEMBERED) {
        told.clear();
      }
      if (told.add(new Told(validated.order(row), check.column(), value))) {
        ready.add(validated.reference(validated.order(row), check.column(), value, found));
      }
    }
    return problems.isEmpty() ? row : validated.requarantined(row, traced, problems);
  }
}
