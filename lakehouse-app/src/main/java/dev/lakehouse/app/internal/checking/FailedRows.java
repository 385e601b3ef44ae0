package dev.lakehouse.app.internal.checking;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * The rows that fail one rule.
 *
 * @param rule as a quarantine names it: the key of the pipeline file, or an assertion's name
 * @param columns those that the rule is about
 */
public record FailedRows(String rule, List<String> columns, Dataset<Row> rows) {
  private static final List<String> OWN = List.of("rule", "rule_columns");
  private static final int MOST_ROWS = 3;
  private static final int MOST_COLUMNS = 6;
  private static final int LONGEST_VALUE = 40;

  /**
   * Returns a sentence with the first few rows, or nothing if none of their values may be shown.
   */
  String examples(List<String> key, Predicate<String> isHidden) {
    StructField[] fields = rows.schema().fields();
    List<Integer> shown =
        IntStream.range(0, fields.length)
            .boxed()
            .sorted(
                comparing(
                    at ->
                        Stream.concat(key.stream(), columns.stream())
                            .noneMatch(fields[at].name()::equalsIgnoreCase)))
            .limit(MOST_COLUMNS)
            .sorted()
            .toList();
    List<Integer> clear = shown.stream().filter(at -> !isHidden.test(fields[at].name())).toList();
    if (clear.isEmpty()) {
      return "";
    }
    Column[] order =
        clear.stream()
            .filter(at -> SqlTypes.isSimple(fields[at].dataType()))
            .map(FailedRows::at)
            .toArray(Column[]::new);
    Dataset<Row> values =
        byPosition().select(clear.stream().map(FailedRows::at).toArray(Column[]::new));
    List<String> texts = new ArrayList<>();
    for (Row row : (order.length == 0 ? values : values.sort(order)).takeAsList(MOST_ROWS)) {
      List<@Nullable Object> cells = SparkRows.cellsOf(row);
      texts.add(
          shown.stream()
              .map(
                  at ->
                      fields[at].name()
                          + ": "
                          + (clear.contains(at)
                              ? textOf(cells.get(clear.indexOf(at)))
                              : "(hidden)"))
              .collect(joining(", ", "{", "}")));
    }
    return " For example: " + Words.printable(String.join(", ", texts)) + ".";
  }

  /**
   * Returns these rows without the values of some columns. Only bronze may hold what a mask covers.
   */
  FailedRows redacted(Predicate<String> isMasked) {
    String[] names = rows.columns();
    Column[] values =
        IntStream.range(0, names.length)
            .mapToObj(at -> isMasked.test(names[at]) ? functions.lit("REDACTED") : at(at))
            .toArray(Column[]::new);
    return new FailedRows(rule, columns, byPosition().select(values).toDF(names));
  }

  /**
   * Counting an assertion's rows computes none of its columns, and one of those may divide by zero.
   * The verdict stands without them.
   */
  public static <T> Optional<T> unlessAValueFails(Supplier<T> work) {
    try {
      return Optional.of(work.get());
    } catch (Exception e) {
      if (Throwables.getCausalChain(e).stream().noneMatch(SqlProblem::isAboutAValue)) {
        throw e;
      }
      return Optional.empty();
    }
  }

  /**
   * Returns the rows of all rules, with the columns that any of them has. Those of an assertion may
   * have any names and types.
   */
  public static Dataset<Row> union(List<FailedRows> all) {
    Map<String, DataType> types = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    return all.stream()
        .map(failed -> failed.storable(types))
        .reduce((some, more) -> some.unionByName(more, /* allowMissingColumns= */ true))
        .orElseThrow();
  }

  /** {@code types} has the columns of the rules before, and gains this one's. */
  private Dataset<Row> storable(Map<String, DataType> types) {
    List<Column> values =
        Lists.newArrayList(
            functions.lit(rule).as(OWN.get(0)),
            functions.lit(String.join(", ", columns)).as(OWN.get(1)));
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    taken.addAll(OWN);
    StructField[] fields = SqlTypes.stored(rows.schema()).fields();
    for (int at = 0; at < fields.length; at++) {
      DataType type =
          SqlTypes.isStorable(fields[at].dataType()) ? fields[at].dataType() : DataTypes.StringType;
      String plain =
          SqlTypes.isStorableName(fields[at].name()) ? fields[at].name() : "column_" + (at + 1);
      String name = plain;
      for (int number = 2;
          !taken.add(name) || !types.computeIfAbsent(name, any -> type).equals(type);
          number++) {
        name = plain + "_" + number;
      }
      values.add(at(at).cast(type).as(name));
    }
    return byPosition().select(values.toArray(Column[]::new));
  }

  /** Two columns of a query may have one name. */
  private Dataset<Row> byPosition() {
    return rows.toDF(
        IntStream.range(0, rows.schema().size()).mapToObj(at -> "c" + at).toArray(String[]::new));
  }

  private static Column at(int position) {
    return functions.col("c" + position);
  }

  private static String textOf(@Nullable Object value) {
    return value == null ? "null" : Words.clip(Cells.text(value), LONGEST_VALUE);
  }
}
