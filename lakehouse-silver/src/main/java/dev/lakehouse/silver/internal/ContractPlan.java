package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.internal.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.loader.BuildOrder;
import dev.lakehouse.core.internal.loader.Spot;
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
import dev.lakehouse.silver.internal.events.EventShape;
import dev.lakehouse.silver.internal.spark.Formula;
import dev.lakehouse.silver.internal.values.ParserCall;
import dev.lakehouse.silver.internal.values.Remarked;
import dev.lakehouse.silver.internal.values.Unreadable;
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
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A contract whose rules have been checked against each other and against Spark SQL. It is complete
 * only if making it reported no mistake.
 */
public final class ContractPlan {
  /** The {@code sql} or {@code backfill} of the column at {@code index}. */
  record Computation(int index, boolean backfill, Formula formula) {}

  private final ContractRules rules;
  private final StructType traced;
  private final String table;
  private final Spot spot;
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

  /**
   * Reports each mistake below {@code spot}, the contract's place, naming {@code table} as in
   * {@code table "sales"}.
   */
  public ContractPlan(ContractRules rules, String table, SqlAnalyzer analyzer, Spot spot) {
    this.rules = rules;
    traced = RecordColumns.withTrace(rules.schema());
    this.spot = spot;
    this.analyzer = analyzer;
    this.table = table;
    checkNames();
    Set<Integer> key =
        Layouts.check(rules.key(), rules.schema(), "\"key\" of " + table, spot.at("key"));
    Layouts.check(
        rules.latestBy(), rules.schema(), "\"latest_by\" of " + table, spot.at("latest_by"));
    List<Computation> written = new ArrayList<>();
    for (int i = 0; i < rules.columns().size(); i++) {
      planColumn(i, key.contains(i), written);
    }
    computations = inOrder(written);
    where = rules.where().flatMap(sql -> condition(sql, "\"where\" of " + table, spot.at("where")));
    rules
        .checks()
        .forEach(
            (check, sql) ->
                condition(sql, "check " + quote(check) + " of " + table, spot.at("checks", check))
                    .ifPresent(formula -> checks.put(check, formula)));
    deleteWhen =
        rules
            .changes()
            .deleteWhen()
            .flatMap(sql -> condition(sql, "\"delete_when\" of " + table, spot.at("delete_when")));
    ignoreWhen =
        rules
            .changes()
            .ignoreWhen()
            .flatMap(sql -> condition(sql, "\"ignore_when\" of " + table, spot.at("ignore_when")));
    patches = Patches.of(rules, where);
    patches.check(rules, computations, checks, table, spot);
    new ReplaceCheck(rules, table, spot).run(computations, ignoreWhen);
    tracked =
        new ChangeCheck(rules, table, spot)
            .tracked(key, deleteWhen.<Set<Integer>>map(Formula::reads).orElse(Set.of()));
  }

  /** Whether a record gives the same row whenever the contract is applied to it. */
  public boolean isRepeatable() {
    return formulas().allMatch(Formula::repeatable);
  }

  Externals externals() {
    return Stream.concat(
            formulas().map(Formula::externals),
            rules.columns().stream()
                .flatMap(column -> column.reading().flatMap(ColumnRule.Reading::parser).stream())
                .map(parser -> new ParserCall(parser).externals()))
        .reduce(Externals.NONE, Externals::and);
  }

  EventShape events() {
    return new EventShape(rules, tracked, null);
  }

  /** The same, for a fold, which completes partial records. */
  EventShape events(SparkSession spark) {
    if (!rules.changes().isPartial()) {
      return events();
    }
    return new EventShape(rules, tracked, new Patches.Completer(compile(spark, rowSchema())));
  }

  /**
   * The instant of the snapshot that a segment is part of, if that shows without any of its
   * records.
   */
  Optional<Object> snapshotOf(Segment segment) {
    if (rules.changes().isByLanding()) {
      return Optional.of(ChronoUnit.MICROS.between(Instant.EPOCH, segment.landed()));
    }
    int index =
        SqlTypes.indexOf(rules.schema(), rules.changes().asOf().orElseThrow()).orElseThrow();
    Map<String, String> constants = segment.constants();
    Optional<String> text =
        rules.columns().get(index).reading().stream()
            .flatMap(reading -> reading.from().stream())
            .flatMap(field -> Names.matching(field, constants.keySet()).stream())
            .findFirst()
            .map(constants::get);
    try {
      return text.isEmpty()
          ? Optional.empty()
          : Optional.ofNullable(
                  requireNonNull(readers.get(index))
                      .read(UTF8String.fromString(text.get()), Notation.UNSEEN))
              .map(Remarked::valueOf);
    } catch (Unreadable e) {
      return Optional.empty();
    }
  }

  ContractRules rules() {
    return rules;
  }

  /**
   * What the contract's SQL can see: its columns, then the record's file and line, and an expanded
   * row's index.
   */
  StructType rowSchema() {
    StructType row = traced;
    return rules.expansion().isPresent() && SqlTypes.indexOf(row, RecordColumns.INDEX).isEmpty()
        ? row.add(RecordColumns.INDEX, DataTypes.LongType)
        : row;
  }

  /** The steps in the form that tasks run, for records with the given columns. */
  Steps compile(SparkSession spark, StructType records) {
    Dataset<Row> standIn =
        Sessions.dataset(spark, Sessions.context(spark).<InternalRow>emptyRDD(), rowSchema());
    List<Steps.Read> reads = new ArrayList<>();
    readers.forEach(
        (index, reader) ->
            reads.add(new Steps.Read(index, records.fieldIndex(nameOf(index)), reader)));
    List<Steps.Condition> conditions = new ArrayList<>();
    checks.forEach(
        (name, formula) ->
            conditions.add(new Steps.Condition(name, formula.compile(standIn), formula.reads())));
    List<Steps.Compute> computes = new ArrayList<>();
    for (Computation step : computations) {
      computes.add(
          new Steps.Compute(
              step.index(),
              step.backfill(),
              step.formula().compile(standIn),
              step.formula().reads()));
    }
    return new Steps(
        rowSchema(),
        records,
        reads,
        computes,
        where.map(formula -> formula.compile(standIn)).orElse(null),
        Ignoring.of(rules, compile("ignore_when", ignoreWhen, standIn), where),
        columnChecks,
        conditions,
        Judged.of(rules),
        !rules.referring().isEmpty(),
        rules.mayFilterDeletes(),
        rules.endsRows() ? changes(standIn) : null,
        List.of(records.fieldNames()).contains(Debezium.EVENT) || rules.flattenedFeed().isPresent()
            ? FeedJudge.Rules.of(rules, table, records, deleteWhen.map(Formula::reads))
            : null,
        Tombstones.of(rules, records),
        rules.readsDebezium() || !rules.key().isEmpty() ? mayBeUnchanged() : null,
        patches,
        Masks.of(rules));
  }

  private static Steps.@Nullable Condition compile(
      String key, Optional<Formula> condition, Dataset<Row> standIn) {
    return condition
        .map(formula -> new Steps.Condition(key, formula.compile(standIn), formula.reads()))
        .orElse(null);
  }

  /** A snapshot may hold a key once, so there {@code latest_by} only settles a tie. */
  private Steps.Changes changes(Dataset<Row> standIn) {
    List<Integer> order = Judged.of(rules).order();
    return new Steps.Changes(
        compile("delete_when", deleteWhen, standIn),
        rules.changes().snapshot().isEmpty()
            ? order
            : List.copyOf(order.subList(0, rules.changes().asOf().isPresent() ? 1 : 0)),
        rules.changes().snapshot().isPresent());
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
      IntStream.range(0, rules.columns().size()).forEach(columns::add);
      formulas().forEach(formula -> columns.removeAll(formula.reads()));
      Streams.concat(
              rules.key().stream(),
              rules.order().stream(),
              rules.referring().stream().map(ColumnRule::name))
          .forEach(name -> SqlTypes.indexOf(rules.schema(), name).ifPresent(columns::remove));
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
    Spot at = spot.at("columns", column.name());
    String subject = "column " + quote(column.name()) + " of " + table;
    if (!column.type().equals(DataTypes.NullType)) {
      column
          .reading()
          .flatMap(reading -> ColumnReader.of(reading, column.type(), subject, at))
          .ifPresent(reader -> readers.put(index, reader));
    }
    columnChecks.add(
        new ColumnCheck(
            column, inKey && !rules.optionalInKey().contains(column.name()), subject, at));
    new GapCheck(rules, column, subject, at).run(traced);
    Optional<String> sql = column.sql().or(column::backfill);
    if (sql.isPresent()) {
      boolean backfill = column.sql().isEmpty();
      String key = backfill ? "backfill" : "sql";
      try {
        Formula formula = Formula.value(sql.get(), column.type(), rowSchema(), analyzer);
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
    spot.at("columns", nameOf(computed.get().index()), "sql")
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
      Spot at = spot.at("columns", column.name());
      if (!SqlTypes.isStorableName(name)
          || RecordColumns.ALL.contains(name)
          || name.startsWith(Judged.PREFIX)) {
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

  private Optional<Formula> condition(String sql, String subject, Spot at) {
    try {
      return Optional.of(Formula.condition(sql, rowSchema(), analyzer));
    } catch (SqlProblem problem) {
      report(problem, subject, at);
      return Optional.empty();
    }
  }

  private static void report(SqlProblem problem, String subject, Spot at) {
    at.report(problem.line(), subject + " is wrong: " + problem.getMessage());
  }

  private String nameOf(int index) {
    return rules.columns().get(index).name();
  }
}
