package dev.lakehouse.app.internal.checking;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.Expectations.Rules;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Holds tables to their {@code expect}, with a sentence for each rule that is missed. It reads
 * nothing.
 */
public record Gate(Instant now) {
  /**
   * What is known of a staged table.
   *
   * @param rowsBefore in the last published run
   */
  public record Figures(
      long rows,
      long rowsBefore,
      @Nullable RowAccount account,
      @Nullable RowAccount accountBefore,
      Measures measures) {}

  public static GateResult judgeKept(Plan plan) {
    return new Gate(plan.lake().now()).judgeKept(plan.pipeline().tables(), plan.kept());
  }

  /** A table grows old while no run touches it. */
  GateResult judgeKept(List<Table> tables, Map<String, TableRecord> kept) {
    List<GateResult> results = new ArrayList<>();
    for (Table table : tables) {
      TableRecord last = kept.get(table.name());
      if (last != null) {
        results.add(
            check(table, rules -> ages(rules, last.newest()))
                .warning(totalLoss(table, last.account(), List.of())));
      }
    }
    return GateResult.of(results);
  }

  /** Checks all but the assertions. */
  public GateResult judge(Table table, Figures figures) {
    GateResult result =
        GateResult.of(
            List.of(check(table, rules -> misses(rules, figures)), defaults(table, figures)));
    return result.passes()
        ? result.warning(totalLoss(table, figures.account(), figures.measures().batches()))
        : result;
  }

  /** A default gate is listed among a table's checks only when it is missed. */
  private static GateResult defaults(Table table, Figures figures) {
    Rules own = table.expectations().blocking();
    Map<String, Optional<String>> misses = new LinkedHashMap<>();
    if (own.maxQuarantined().isEmpty()) {
      misses.put("max_quarantined, by default", DefaultGates.quarantine(figures));
    }
    if (own.maxDrop().isEmpty()) {
      misses.put("max_drop, by default", DefaultGates.drop(figures));
    }
    return verdict(table, true, Maps.filterValues(misses, Optional::isPresent));
  }

  /** For the few records that pass the default gates, and for a table that turns them off. */
  private static Optional<String> totalLoss(
      Table table, @Nullable RowAccount account, List<StepResult.Batch> batches) {
    if (account == null || account.quarantined() == 0) {
      return Optional.empty();
    }
    String remedy = " To stop such a run, add expect: { max_quarantined: 5% } to the table.";
    if (account.accepted() == 0) {
      return Optional.of(
          "Table "
              + Words.quote(table.name())
              + " is EMPTY: "
              + (account.filtered() == 0
                  ? "every record is quarantined"
                  : "every record is quarantined or filtered")
              + " ("
              + share(account.quarantined(), account.read(), "row")
              + "). The commonest reason: "
              + account.reasons().get(0).summary()
              + "."
              + remedy);
    }
    return batches.stream()
        .filter(batch -> batch.read() > 0 && batch.quarantined() == batch.read())
        .findFirst()
        .map(
            batch ->
                "Table "
                    + Words.quote(table.name())
                    + " gains no row from "
                    + Words.some(batch.files())
                    + ": every new record is quarantined."
                    + remedy);
  }

  /** {@code failure} runs an assertion, and tells how it fails. */
  public GateResult judgeAssertions(Table table, Function<Assertion, Optional<String>> failure) {
    return check(
        table,
        rules -> {
          Map<String, Optional<String>> misses = new LinkedHashMap<>();
          for (Assertion assertion : rules.assertions()) {
            String subject = "the assertion " + Words.quote(assertion.name());
            misses.put(
                "assert: " + assertion.name(),
                failure.apply(assertion).map(how -> subject + " " + how + "."));
          }
          return misses;
        });
  }

  /** Returns how each rule is missed, if it is, by the rule as people would write it. */
  private Map<String, Optional<String>> misses(Rules rules, Figures figures) {
    long rows = figures.rows();
    Map<String, Optional<String>> misses = new LinkedHashMap<>();
    rules
        .maxQuarantined()
        .ifPresent(most -> misses.put("max_quarantined: " + most, quarantined(most, figures)));
    rules
        .minRows()
        .ifPresent(
            least ->
                misses.put(
                    "min_rows: " + Words.number(least),
                    bound("min_rows", least, rows, rows < least)));
    rules
        .maxRows()
        .ifPresent(
            most ->
                misses.put(
                    "max_rows: " + Words.number(most), bound("max_rows", most, rows, rows > most)));
    rules
        .maxDrop()
        .ifPresent(
            most ->
                misses.put(
                    "max_drop: " + most,
                    drop(most, figures.measures().drops())
                        .or(() -> drop(most, figures.rowsBefore(), rows))));
    rules
        .maxNull()
        .forEach(
            (column, most) ->
                misses.put("max_null of " + column + ": " + most, nulls(column, most, figures)));
    if (!rules.unique().isEmpty()) {
      misses.put("unique: " + String.join(", ", rules.unique()), repeats(rules.unique(), figures));
    }
    misses.putAll(ages(rules, figures.measures().newest()));
    return misses;
  }

  private static GateResult check(
      Table table, Function<Rules, Map<String, Optional<String>>> misses) {
    return GateResult.of(
        List.of(
            verdict(table, false, misses.apply(table.expectations().warning())),
            verdict(table, true, misses.apply(table.expectations().blocking()))));
  }

  private static GateResult verdict(
      Table table, boolean blocks, Map<String, Optional<String>> misses) {
    List<Check> checks = new ArrayList<>();
    misses.forEach(
        (rule, miss) -> checks.add(new Check(table.name(), rule, blocks, miss.orElse(null))));
    String subject = "Table " + Words.quote(table.name()) + (blocks ? " is blocked: " : ": ");
    List<String> sentences =
        misses.values().stream().flatMap(Optional::stream).map(subject::concat).toList();
    return new GateResult(checks, blocks ? sentences : List.of(), blocks ? List.of() : sentences);
  }

  private static Optional<String> quarantined(Allowance most, Figures figures) {
    RowAccount account = requireNonNull(figures.account());
    if (most.isExceededBy(account.quarantined(), account.read())) {
      return Optional.of(
          share(account.quarantined(), account.read(), "row")
              + " are quarantined, and max_quarantined is "
              + most
              + ". The commonest reason: "
              + account.reasons().get(0).summary()
              + ".");
    }
    return figures.measures().batches().stream()
        .filter(batch -> most.isExceededBy(batch.quarantined(), batch.read()))
        .findFirst()
        .map(
            batch ->
                share(batch.quarantined(), batch.read(), "new row")
                    + " are quarantined, and max_quarantined is "
                    + most
                    + ". They are from "
                    + Words.some(batch.files())
                    + ".");
  }

  private static Optional<String> bound(String key, long limit, long rows, boolean isMissed) {
    String rule = ", and " + key + " is " + Words.number(limit) + ".";
    return isMissed
        ? Optional.of("it would have " + Words.count(rows, "row") + rule)
        : Optional.empty();
  }

  private static Optional<String> drop(Allowance most, long before, long rows) {
    return most.isExceededBy(before - rows, before)
        ? Optional.of(
            "it would lose "
                + share(before - rows, before, "row")
                + ", and max_drop is "
                + most
                + ". If that is meant, raise it for one run.")
        : Optional.empty();
  }

  /**
   * New keys can make up for those that a half-delivered export lacks, so each snapshot is held to
   * it too.
   */
  private static Optional<String> drop(Allowance most, List<StepResult.Drop> snapshots) {
    return snapshots.stream()
        .filter(snapshot -> !snapshot.isOverwrite())
        .filter(snapshot -> most.isExceededBy(snapshot.deleted(), snapshot.rowsBefore()))
        .findFirst()
        .map(
            snapshot ->
                deletion(snapshot)
                    + ", and max_drop is "
                    + most
                    + ". If the export is incomplete, deliver the rest or retract it. If that is meant, raise max_drop for one run.");
  }

  static String deletion(StepResult.Drop snapshot) {
    return (snapshot.isOverwrite() ? "the new content of " : "the snapshot in ")
        + Words.some(snapshot.files())
        + " would delete "
        + share(snapshot.deleted(), snapshot.rowsBefore(), "row");
  }

  private static Optional<String> nulls(String column, Allowance most, Figures figures) {
    long nulls = requireNonNull(figures.measures().nulls().get(column));
    String rule = ", and max_null is " + most + ". ";
    if (most.isExceededBy(nulls, figures.rows())) {
      return Optional.of(
          Words.quote(column)
              + " is null in "
              + share(nulls, figures.rows(), "row")
              + rule
              + "See whether new files have renamed or emptied the column.");
    }
    // A number of rows is a bound on the table, which new rows alone cannot pass.
    return figures.measures().batches().stream()
        .filter(
            batch ->
                most.isPercentage()
                    && most.isExceededBy(batch.nulls().getOrDefault(column, 0L), batch.passed()))
        .findFirst()
        .map(
            batch ->
                Words.quote(column)
                    + " is null in "
                    + share(batch.nulls().getOrDefault(column, 0L), batch.passed(), "new row")
                    + rule
                    + "They are from "
                    + Words.some(batch.files())
                    + ".");
  }

  private static Optional<String> repeats(List<String> key, Figures figures) {
    return Optional.ofNullable(figures.measures().repeats().get(key))
        .filter(rows -> rows > 0)
        .map(
            rows ->
                Words.some(key)
                    + " should be unique, but would repeat in "
                    + Words.count(rows, "row")
                    + ".");
  }

  private Map<String, Optional<String>> ages(Rules rules, Map<String, String> newest) {
    Map<String, Optional<String>> misses = new LinkedHashMap<>();
    rules
        .maxAge()
        .forEach(
            (column, most) ->
                misses.put(
                    "max_age of " + column + ": " + Spans.text(most),
                    age(column, most, newest.get(column))));
    return misses;
  }

  private Optional<String> age(String column, Duration most, @Nullable String newest) {
    String limit = ", and max_age is " + Spans.text(most) + ". See whether new files still arrive.";
    if (newest == null) {
      return Optional.of(Words.quote(column) + " has no value up to now" + limit);
    }
    Duration age = Duration.between(Instant.parse(newest), now);
    return age.compareTo(most) > 0
        ? Optional.of(
            "its newest " + Words.quote(column) + " is " + Spans.text(age) + " old" + limit)
        : Optional.empty();
  }

  static String share(long part, long whole, String noun) {
    return String.format(
        Locale.ROOT, "%,d of %s (%.1f%%)", part, Words.count(whole, noun), 100.0 * part / whole);
  }
}
