package dev.lakehouse.silver.internal.contract;

import static org.apache.spark.sql.functions.col;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * Quarantines the accepted rows that refer to a value which is not there, and tells what each file
 * refers to.
 */
public record ReferenceValidator(ValidatedRow validated, List<Check> checks)
    implements Serializable {
  /** With a number, names a column that {@link #withParents} adds. */
  public static final String PARENT = ValidatedRow.PREFIX + "parent_";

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

  record Check(int column, String name, String parent) implements Serializable {}

  private record Told(long file, int column, Object value) {}

  public static ReferenceValidator of(ContractRules rules) {
    List<Check> checks = new ArrayList<>();
    for (ColumnRule column : rules.referring()) {
      String parent = column.limits().references().orElseThrow().toString();
      checks.add(new Check(rules.columns().indexOf(column), column.name(), parent));
    }
    return new ReferenceValidator(ValidatedRow.of(rules), checks);
  }

  public static Dataset<Row> apply(ContractRules rules, Dataset<Row> rows, Parents parents) {
    return rules.referring().isEmpty()
        ? rows
        : Tasks.map(
            withParents(rows, rules.referring(), parents), of(rules)::validate, rows.schema());
  }

  /**
   * Adds a last column for each of these, which is null where its value is not among the parent's.
   */
  public static Dataset<Row> withParents(
      Dataset<Row> rows, List<ColumnRule> columns, Parents parents) {
    Dataset<Row> joined = rows;
    for (ColumnRule column : columns) {
      String name = PARENT + columns.indexOf(column);
      joined =
          joined.join(
              parents.of(column).toDF(name).distinct(),
              SqlTypes.column(column.name()).equalTo(col(name)),
              "left_outer");
    }
    return joined;
  }

  /**
   * Takes a row that starts with the contract's columns, and has come through {@link #withParents}.
   */
  public List<Problem> orphans(InternalRow row) {
    List<Problem> problems = new ArrayList<>();
    for (Check check : checks) {
      Object value = isFound(row, check) ? null : validated.value(row, check.column());
      if (value != null) {
        String shown = ValueReaders.display(value, validated.typeOf(check.column()));
        problems.add(
            Problem.withValue(check.name(), "references", "is not in " + check.parent(), shown));
      }
    }
    return problems;
  }

  private Iterator<InternalRow> validate(Iterator<InternalRow> rows) {
    Set<Told> told = new HashSet<>();
    return Iterators.concat(Iterators.transform(rows, row -> validate(row, told).iterator()));
  }

  private List<InternalRow> validate(InternalRow row, Set<Told> told) {
    if (validated.outcome(row) != Outcome.ACCEPTED) {
      return List.of(row);
    }
    if (told.size() >= MOST_REMEMBERED) {
      told.clear();
    }
    List<Problem> problems = orphans(row);
    List<InternalRow> rows =
        Lists.newArrayList(problems.isEmpty() ? row : validated.requarantined(row, problems));
    for (Check check : checks) {
      Object value = InternalRow.copyValue(validated.value(row, check.column()));
      if (value != null && told.add(new Told(validated.order(row), check.column(), value))) {
        rows.add(
            validated.reference(validated.order(row), check.column(), value, isFound(row, check)));
      }
    }
    return rows;
  }

  private boolean isFound(InternalRow row, Check check) {
    return !row.isNullAt(row.numFields() - checks.size() + checks.indexOf(check));
  }
}
