package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.contract.ColumnLimits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Holds a staged table to the rules that single rows can fail: its key, the checks of its columns,
 * {@code unique} and {@code assert}.
 */
public final class RowChecks {
  private static final String PARENT = "__lakehouse_parent";
  private static final String REPEATS = "__lakehouse_repeats";

  /**
   * A rule that the table's own rows settle.
   *
   * @param key the key of the pipeline file that has it
   * @param count an aggregate of the rows that are too many
   * @param miss words the problem, given their number as in "2 rows"
   */
  private record Rule(
      String key,
      List<String> columns,
      boolean blocks,
      Column count,
      UnaryOperator<Dataset<Row>> failing,
      UnaryOperator<String> miss) {}

  /** A rule that is missed: the words for it, and its rows. */
  private record Miss(String sentence, FailedRows rows, Predicate<String> isHidden) {}

  private final Table table;
  private final SparkSession spark;
  private final Function<String, Dataset<Row>> tables;
  private final Supplier<Redaction> redaction;
  private final List<FailedRows> failed = new ArrayList<>();

  /** {@code tables} gives a source, or a table as the run would publish it. */
  public RowChecks(
      Table table,
      SparkSession spark,
      Function<String, Dataset<Row>> tables,
      Supplier<Redaction> redaction) {
    this.table = table;
    this.spark = spark;
    this.tables = tables;
    this.redaction = Suppliers.memoize(redaction::get);
  }

  /** The rows that have failed a blocking rule so far. */
  public List<FailedRows> failed() {
    return failed;
  }

  /**
   * Judges the rules that read no other table. If all hold, that takes one job, or none if there is
   * no such rule.
   */
  public GateResult ofOwnRows() {
    Expectations expect = table.expectations();
    if (expect.key().isEmpty()
        && expect.columns().isEmpty()
        && expect.both().stream().allMatch(rules -> rules.unique().isEmpty())) {
      return GateResult.NONE;
    }
    try {
      Dataset<Row> rows = tables.apply(table.name());
      List<Rule> rules = rulesOf(expect, rows.schema());
      Row counts =
          rules.isEmpty()
              ? Row.empty()
              : rows.select(rules.stream().map(Rule::count).toArray(Column[]::new)).head();
      List<GateResult> results = new ArrayList<>();
      for (Rule rule : rules) {
        Optional<Miss> miss =
            Optional.of(counts.getLong(results.size()))
                .filter(count -> count > 0)
                .map(
                    count ->
                        new Miss(
                            rule.miss().apply(Words.count(count, "row")),
                            new FailedRows(rule.key(), rule.columns(), rule.failing().apply(rows)),
                            this::hides));
        results.add(
            resultOf(rule.key() + ": " + String.join(", ", rule.columns()), rule.blocks(), miss));
      }
      return GateResult.of(results);
    } catch (Exception e) {
      throw Failures.explain("Cannot check table " + quote(table.name()), e);
    }
  }

  /** Judges the assertions and the references, which may read any table. */
  public GateResult ofAssertions() {
    List<GateResult> results = new ArrayList<>();
    for (boolean blocks : List.of(false, true)) {
      for (Assertion rule :
          (blocks ? table.expectations().blocking() : table.expectations().warning())
              .assertions()) {
        try {
          results.add(
              rule.parent().isPresent()
                  ? resultOf(
                      "references: " + rule.name(), blocks, missOf(rule, rule.parent().get()))
                  : resultOf("assert: " + rule.name(), blocks, missOf(rule)));
        } catch (Exception e) {
          throw Failures.explain("Cannot run the assertion " + quote(rule.name()), e);
        }
      }
    }
    return GateResult.of(results);
  }

  private static List<Rule> rulesOf(Expectations expect, StructType schema) {
    List<Rule> rules = new ArrayList<>();
    List<String> key = expect.key();
    if (!key.isEmpty()) {
      Column lacks = functions.not(isWhole(key));
      rules.add(
          new Rule(
              "key",
              key,
              true,
              repeats(key).plus(functions.count_if(lacks)),
              rows -> repeating(rows, key).union(rows.where(lacks)),
              count ->
                  Words.some(key) + " is its key, but would repeat or be null in " + count + "."));
    }
    for (boolean blocks : List.of(false, true)) {
      List<String> unique = (blocks ? expect.blocking() : expect.warning()).unique();
      if (!unique.isEmpty()) {
        rules.add(
            new Rule(
                "unique",
                unique,
                blocks,
                repeats(unique),
                rows -> repeating(rows, unique),
                count ->
                    Words.some(unique) + " should be unique, but would repeat in " + count + "."));
      }
    }
    expect
        .columns()
        .forEach(
            (name, limits) ->
                new ColumnLimits(
                        schema.fields()[SqlTypes.indexOf(schema, name).orElseThrow()], limits)
                    .failing()
                    .forEach(
                        (rule, fails) ->
                            rules.add(
                                new Rule(
                                    rule,
                                    List.of(name),
                                    true,
                                    functions.count_if(fails),
                                    rows -> rows.where(fails),
                                    count ->
                                        quote(name)
                                            + " "
                                            + predicateOf(rule)
                                            + " in "
                                            + count
                                            + "."))));
    return rules;
  }

  /**
   * The limits themselves stay out of the sentence, since those of a sensitive column say what it
   * holds.
   */
  private static String predicateOf(String rule) {
    return switch (rule) {
      case "required" -> "is required, but null";
      case "min" -> "is below its min";
      case "max" -> "is above its max";
      case "one_of" -> "has a value that one_of does not list";
      default -> "does not fit the pattern under matches";
    };
  }

  /** As in SQL, a row with a null among the columns repeats no other. */
  private static Column repeats(List<String> key) {
    List<Column> columns = Lists.transform(key, SqlTypes::column);
    return functions
        .count_if(isWhole(key))
        .minus(
            functions.count_distinct(
                columns.get(0), columns.stream().skip(1).toArray(Column[]::new)));
  }

  private static Column isWhole(List<String> key) {
    return key.stream()
        .map(name -> SqlTypes.column(name).isNotNull())
        .reduce(Column::and)
        .orElseThrow();
  }

  private static Dataset<Row> repeating(Dataset<Row> rows, List<String> key) {
    Column times =
        functions
            .count("*")
            .over(Window.partitionBy(key.stream().map(SqlTypes::column).toArray(Column[]::new)));
    return rows.where(isWhole(key))
        .withColumn(REPEATS, times)
        .where(functions.col(REPEATS).gt(1))
        .drop(REPEATS);
  }

  private Optional<Miss> missOf(Assertion rule, ColumnRule.Reference parent) throws SqlProblem {
    Column value = SqlTypes.column(rule.name());
    Dataset<Row> known =
        rowsOf(rule, rule.query()).select(SqlTypes.column(parent.column()).as(PARENT));
    Dataset<Row> orphans =
        tables
            .apply(table.name())
            .where(value.isNotNull())
            .join(known, value.equalTo(functions.col(PARENT)), "left_anti");
    long count = countOf(orphans);
    if (count == 0) {
      return Optional.empty();
    }
    boolean refersToHidden = redaction.get().hides(parent.table(), parent.column());
    return Optional.of(
        new Miss(
            quote(rule.name())
                + " has a value that "
                + parent
                + " lacks in "
                + Words.count(count, "row")
                + ".",
            new FailedRows("references", List.of(rule.name()), orphans),
            column -> hides(column) || (refersToHidden && column.equalsIgnoreCase(rule.name()))));
  }

  private Optional<Miss> missOf(Assertion rule) throws SqlProblem {
    String subject = "the assertion " + quote(rule.name());
    Dataset<Row> result = rowsOf(rule, rule.query());
    if (result.schema().size() != 1
        || !result.schema().fields()[0].dataType().equals(DataTypes.BooleanType)) {
      long count = countOf(result);
      if (count == 0) {
        return Optional.empty();
      }
      Predicate<String> isHidden = redaction.get().hiddenIn(rule.query(), rule.scope());
      FailedRows rows = new FailedRows(rule.name(), List.of(), result);
      return Optional.of(
          new Miss(
              subject + " finds " + Words.count(count, "row") + ".",
              redaction.get().areMaskedIn(rule.inputs()) ? rows.redacted(isHidden) : rows,
              isHidden));
    }
    Dataset<Row> truths = result.toDF("holds");
    Row counts = truths.selectExpr("count_if(holds is not true)", "count(*)").head();
    if (counts.getLong(0) == 0) {
      return Optional.empty();
    }
    Dataset<Row> rows =
        failingRows(rule).orElseGet(() -> truths.where("holds is not true").drop("holds"));
    List<String> named =
        Stream.of(rows.columns())
            .filter(column -> SensitiveColumns.mentions(rule.query(), column))
            .toList();
    String share = counts.getLong(1) == 1 ? "" : " for " + Words.count(counts.getLong(0), "row");
    return Optional.of(
        new Miss(
            subject + " is not true" + share + ".",
            new FailedRows(rule.name(), named, rows),
            this::hides));
  }

  /** Empty for a query, and for a condition that aggregates, since no single row fails those. */
  private Optional<Dataset<Row>> failingRows(Assertion rule) {
    try {
      return rule.failing().isPresent()
          ? Optional.of(rowsOf(rule, rule.failing().get()))
          : Optional.empty();
    } catch (SqlProblem aggregates) {
      return Optional.empty();
    }
  }

  private Dataset<Row> rowsOf(Assertion rule, String sql) throws SqlProblem {
    SqlQuery query = rule.scope().parse(sql);
    Map<String, Dataset<Row>> inputs = Maps.toMap(rule.inputs(), tables::apply);
    return SqlProblem.catching(() -> query.in(spark, inputs));
  }

  private static long countOf(Dataset<Row> rows) {
    return rows.agg(functions.count("*")).head().getLong(0);
  }

  private boolean hides(String column) {
    return redaction.get().hides(table.name(), column);
  }

  /** Keeps the rows of a blocking rule that is missed. */
  private GateResult resultOf(String rule, boolean blocks, Optional<Miss> miss) {
    Check check = new Check(table.name(), rule, blocks, miss.map(Miss::sentence).orElse(null));
    Optional<String> examples =
        miss.flatMap(
            found ->
                FailedRows.unlessAValueFails(
                    () -> found.rows().examples(table.key(), found.isHidden())));
    if (blocks && examples.isPresent()) {
      failed.add(miss.orElseThrow().rows());
    }
    return new GateResult(
        List.of(check), List.of(), examples.map(text -> Map.of(check, text)).orElse(Map.of()));
  }
}
