package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * What a table's new version is held to before it is committed.
 *
 * @param digest changes whenever the rules do
 * @param key of a gold table: unique, and not null
 * @param columns the checks of a gold table, by column. Its references are among the assertions too
 */
public record Expectations(
    Rules blocking,
    Rules warning,
    String digest,
    ImmutableList<String> key,
    ImmutableMap<String, ColumnRule.Limits> columns) {
  public static final Expectations NONE =
      new Expectations(Rules.NONE, Rules.NONE, "", ImmutableList.of(), ImmutableMap.of());

  public boolean canBlock() {
    return !blocking.equals(Rules.NONE) || !key.isEmpty() || !columns.isEmpty();
  }

  public List<Rules> both() {
    return List.of(blocking, warning);
  }

  /** The sources and tables that its assertions read. */
  public List<String> assertionInputs() {
    return both().stream()
        .flatMap(rules -> rules.assertions().stream())
        .flatMap(assertion -> assertion.inputs().stream())
        .distinct()
        .toList();
  }

  /** The columns whose nulls are counted. */
  public List<String> nullColumns() {
    return both().stream().flatMap(rules -> rules.maxNull().keySet().stream()).distinct().toList();
  }

  /**
   * The rules of one severity.
   *
   * @param maxDrop of the rows that the last published run had
   * @param unique columns whose values, taken together, do not repeat
   * @param maxAge of the newest value of each column
   */
  public record Rules(
      Optional<Allowance> maxQuarantined,
      Optional<Long> minRows,
      Optional<Long> maxRows,
      Optional<Allowance> maxDrop,
      ImmutableMap<String, Allowance> maxNull,
      ImmutableList<String> unique,
      ImmutableMap<String, Duration> maxAge,
      ImmutableList<Assertion> assertions) {
    public static final Rules NONE =
        new Rules(
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            ImmutableMap.of(),
            ImmutableList.of(),
            ImmutableMap.of(),
            ImmutableList.of());
  }

  /**
   * A query that gives one truth value for each row, or else the rows that should not exist.
   *
   * @param inputs the sources and stored tables that it reads
   * @param failing for a condition, the query of the table's rows that fail it. It is wrong if the
   *     condition aggregates
   * @param parent if present, {@code name} is the column that refers to it, and the query gives
   *     that table
   */
  public record Assertion(
      String name,
      String query,
      ImmutableList<String> inputs,
      SqlScope scope,
      Optional<String> failing,
      Optional<ColumnRule.Reference> parent) {}

  /** A number of rows, or a percentage of a total. */
  public record Allowance(BigDecimal amount, boolean isPercentage) {
    public boolean isExceededBy(long rows, long total) {
      BigDecimal allowed =
          isPercentage ? amount.multiply(BigDecimal.valueOf(total)).movePointLeft(2) : amount;
      return BigDecimal.valueOf(rows).compareTo(allowed) > 0;
    }

    @Override
    public String toString() {
      return amount.toPlainString() + (isPercentage ? "%" : "");
    }
  }
}
