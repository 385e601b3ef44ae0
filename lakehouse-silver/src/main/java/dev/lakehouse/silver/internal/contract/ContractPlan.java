package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.loader.BuildOrder;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.spark.Formula;
import dev.lakehouse.silver.internal.spark.RowExpression;
import dev.lakehouse.silver.internal.values.ParserCall;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A contract whose rules have been checked against each other and against Spark SQL. It is complete
 * only if making it reported no mistake.
 */
public final class ContractPlan {
  /** The {@code sql} or {@code backfill} of the column at {@code index}. */
  record Computation(int index, boolean backfill, Formula formula) {
    Steps.Compute compile(Dataset<Row> standIn) {
      return new Steps.Compute(index, backfill, formula.compile(standIn));
    }
  }

  private final ContractRules rules;
  private final StructType row;
  private final String table;
  private final ConfigLocation location;
  private final SqlAnalyzer analyzer;
  private final Map<Integer, ColumnReader> readers = new LinkedHashMap<>();
  private final List<ColumnCheck> columnChecks = new ArrayList<>();
  private final Map<String, Formula> checks = new LinkedHashMap<>();
  private final List<Computation> computations;
  private final Optional<Formula> where;
  private final Optional<Formula> deleteWhen;
  private final Optional<Formula> ignoreWhen;
  private final Set<Integer> tracked;
  private final Patches patches;
  private final ChangeCheck changes;

  /**
   * Reports each mistake below {@code location}, the contract's place, naming {@code table} as in
   * {@code table "sales"}.
   */
  public ContractPlan(
      ContractRules rules, String table, SqlAnalyzer analyzer, ConfigLocation location) {
    this.rules = rules;
    row = rules.rowSchema();
    this.location = location;
    this.analyzer = analyzer;
    this.table = table;
    checkNames();
    Set<Integer> key =
        Layouts.check(rules.key(), rules.schema(), subject("key"), location.at("key"));
    Layouts.check(rules.latestBy(), rules.schema(), subject("latest_by"), location.at("latest_by"));
    List<Computation> written = new ArrayList<>();
    for (int i = 0; i < rules.columns().size(); i++) {
      planColumn(i, key.contains(i), written);
    }
    computations = inOrder(written);
    where = condition("where", rules.where());
    for (Map.Entry<String, String> check : rules.checks().entrySet()) {
      String name = check.getKey();
      condition(check.getValue(), "check " + subject(name), location.at("checks", name))
          .ifPresent(formula -> checks.put(name, formula));
    }
    deleteWhen = condition("delete_when", rules.changes().deleteWhen());
    ignoreWhen = condition("ignore_when", rules.changes().ignoreWhen());
    patches = Patches.of(rules, where);
    changes = new ChangeCheck(rules, table, computations, location);
    changes.checkPartial(patches, checks);
    changes.checkReplaceBy(ignoreWhen);
    tracked = changes.tracked(key, deleteWhen.<Set<Integer>>map(Formula::reads).orElse(Set.of()));
  }

  /** Whether a record gives the same row whenever the contract is applied to it. */
  public boolean isRepeatable() {
    return formulas().allMatch(Formula::repeatable);
  }

  public Externals externals() {
    return Stream.concat(
            formulas().map(Formula::externals),
            rules.columns().stream()
                .flatMap(column -> column.reading().flatMap(ColumnRule.Reading::parser).stream())
                .map(parser -> new ParserCall(parser).externals()))
        .reduce(Externals.NONE, Externals::and);
  }

  public EventShape events() {
    return EventShape.of(rules, tracked, null);
  }

  /** Returns the events' shape for a fold, which completes partial records. */
  public EventShape events(SparkSession spark) {
    boolean isPartial = rules.changes().isPartial();
    return EventShape.of(
        rules, tracked, isPartial ? new Patches.Completer(compile(spark, row)) : null);
  }

  /**
   * The instant of the snapshot that a segment is part of, if that shows without any of its
   * records.
   */
  public Optional<Object> snapshotOf(Segment segment) {
    if (rules.changes().isByLanding()) {
      return Optional.of(ChronoUnit.MICROS.between(Instant.EPOCH, segment.landed()));
    }
    int index = rules.positionsOf(rules.order()).get(0);
    Map<String, String> constants = segment.constants();
    return rules.columns().get(index).reading().stream()
        .flatMap(given -> given.from().stream())
        .flatMap(field -> Names.matching(field, constants.keySet()).stream())
        .findFirst()
        .map(constants::get)
        .flatMap(text -> requireNonNull(readers.get(index)).tryRead(text, Notation.UNSEEN));
  }

  /** {@code parents} gives the columns of a table, if they are known. */
  public void checkReferences(Function<String, Optional<StructType>> parents) {
    for (ColumnRule column : rules.referring()) {
      ColumnRule.Reference reference = column.limits().references().orElseThrow();
      parents
          .apply(reference.table())
          .ifPresent(
              parent ->
                  References.check(
                      column.name(), column.type(), reference, parent, table, location));
    }
  }

  public ContractRules rules() {
    return rules;
  }

  /** The steps in the form that tasks run, for records with the given columns. */
  public Steps compile(SparkSession spark, StructType records) {
    Dataset<Row> standIn =
        Sessions.dataset(spark, Sessions.context(spark).<InternalRow>emptyRDD(), row);
    List<Steps.Read> reads = new ArrayList<>();
    readers.forEach(
        (index, reader) ->
            reads.add(new Steps.Read(index, records.fieldIndex(nameOf(index)), reader)));
    return new Steps(
        row,
        records,
        reads,
        computations.stream().map(step -> step.compile(standIn)).toList(),
        compile(where, standIn),
        compile(deleteWhen, standIn),
        compile(ignoreWhen, standIn),
        !rules.key().isEmpty()
            && !patches.whereReads().isEmpty()
            && rules.positionsWhere(Debezium.NAMES_ITS_TABLE).containsAll(patches.whereReads()),
        columnChecks,
        ImmutableMap.copyOf(Maps.transformValues(checks, check -> check.compile(standIn))),
        ValidatedRow.of(rules),
        !rules.referring().isEmpty(),
        rules.mayFilterDeletes(),
        List.of(records.fieldNames()).contains(Debezium.EVENT) || rules.flattenedFeed().isPresent()
            ? FeedValidator.Rules.of(rules, table, records, deleteWhen, ignoreWhen)
            : null,
        Tombstones.of(rules, records, events()),
        rules.readsDebezium() || !rules.key().isEmpty() ? mayBeUnchanged() : null,
        patches,
        Masks.of(rules));
  }

  private static @Nullable RowExpression compile(Optional<Formula> sql, Dataset<Row> standIn) {
    return sql.map(formula -> formula.compile(standIn)).orElse(null);
  }

  /**
   * The columns in which a placeholder can be filled in once the key's earlier events are at hand.
   */
  private Set<Integer> mayBeUnchanged() {
    if (rules.changes().isPartial()) {
      return patches.columns();
    }
    Set<Integer> columns = new HashSet<>();
    if (rules.keepsEvents()) {
      columns.addAll(rules.positionsWhere(column -> column.limits().references().isEmpty()));
      formulas().forEach(formula -> columns.removeAll(formula.reads()));
      columns.removeAll(rules.positionsOf(rules.key()));
      columns.removeAll(rules.positionsOf(rules.order()));
    }
    return columns;
  }

  private Stream<Formula> formulas() {
    return Streams.concat(
        computations.stream().map(Computation::formula),
        where.stream(),
        deleteWhen.stream(),
        ignoreWhen.stream(),
        checks.values().stream());
  }

  private void planColumn(int index, boolean inKey, List<Computation> written) {
    ColumnRule column = rules.columns().get(index);
    ConfigLocation at = location.at("columns", column.name());
    String subject = "column " + quote(column.name()) + " of " + table;
    ColumnRule.Reading reading = column.reading().orElse(null);
    if (reading != null && !column.type().equals(DataTypes.NullType)) {
      try {
        readers.put(index, ColumnReader.of(reading, column.type()));
      } catch (IllegalArgumentException e) {
        at.at(ColumnReader.ruleOf(reading)).report("in " + subject + ", " + e.getMessage());
      }
    }
    ColumnLint lint = new ColumnLint(column, subject, at);
    columnChecks.add(
        new ColumnCheck(column, inKey && !rules.optionalInKey().contains(column.name()), lint));
    lint.checkGaps(rules);
    Optional<String> sql = column.sql().or(column::backfill);
    if (sql.isPresent()) {
      boolean backfill = column.sql().isEmpty();
      String key = backfill ? "backfill" : "sql";
      try {
        Formula formula = Formula.value(sql.get(), column.type(), row, analyzer);
        written.add(new Computation(index, backfill, formula));
      } catch (SqlProblem problem) {
        report(problem, quote(key) + " of " + subject, at.at(key));
      }
    }
  }

  /** A column is computed after those it uses. Backfills may use each other, as salt and sodium. */
  private List<Computation> inOrder(List<Computation> written) {
    return BuildOrder.of(
        written,
        step ->
            written.stream()
                .filter(other -> step.formula().reads().contains(other.index()))
                .toList(),
        this::reportCycle);
  }

  /** A cycle of backfills alone is no mistake. */
  private void reportCycle(List<Computation> cycle) {
    Optional<Computation> computed = cycle.stream().filter(step -> !step.backfill()).findFirst();
    if (computed.isEmpty()) {
      return;
    }
    String names = cycle.stream().map(step -> nameOf(step.index())).collect(joining(" -> "));
    location
        .at("columns", nameOf(computed.get().index()), "sql")
        .report(
            "these columns of "
                + table
                + " are computed from each other in a cycle: "
                + names
                + ". \"sql\" sees the contract's columns, not the file's: read the text into a column of another name, and compute from that.");
  }

  private void checkNames() {
    Set<String> seen = new HashSet<>();
    for (ColumnRule column : rules.columns()) {
      String name = column.name().toLowerCase(Locale.ROOT);
      ConfigLocation at = location.at("columns", column.name());
      if (!SqlTypes.isStorableName(name)
          || RecordColumns.ALL.contains(name)
          || name.startsWith(ValidatedRow.PREFIX)) {
        String plain = CharMatcher.is('_').trimFrom(name.replaceAll("[^\\p{L}\\p{N}]+", "_"));
        at.report(
            quote(column.name())
                + " cannot name a column of "
                + table
                + ". Give it a plain name, as in "
                + plain
                + ": { type: "
                + column.type().simpleString()
                + ", from: "
                + quote(column.name())
                + " }");
      } else if (!seen.add(name)) {
        at.report(
            table
                + " has two columns named "
                + quote(name)
                + ", in different letter case. Rename one.");
      }
    }
  }

  private String subject(String key) {
    return quote(key) + " of " + table;
  }

  private Optional<Formula> condition(String key, Optional<String> sql) {
    return sql.flatMap(text -> condition(text, subject(key), location.at(key)));
  }

  private Optional<Formula> condition(String sql, String subject, ConfigLocation at) {
    try {
      return Optional.of(Formula.condition(sql, row, analyzer));
    } catch (SqlProblem problem) {
      report(problem, subject, at);
      return Optional.empty();
    }
  }

  private static void report(SqlProblem problem, String subject, ConfigLocation at) {
    at.report(problem.line(), subject + " is wrong: " + problem.getMessage());
  }

  private String nameOf(int index) {
    return rules.columns().get(index).name();
  }
}
