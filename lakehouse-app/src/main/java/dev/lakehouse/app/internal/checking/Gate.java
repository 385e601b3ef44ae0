package dev.lakehouse.app.internal.checking;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Expectations.Rules;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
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

  /** Is told each rule as people would write it, and how it is missed, if it is. */
  private interface Findings {
    void add(String rule, Optional<String> miss);
  }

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
            new GateResult(
                check(table, (rules, found) -> ages(rules, last.newest(), found)),
                totalLoss(table, last.account(), List.of()).stream().toList()));
      }
    }
    return GateResult.of(results);
  }

  /** Checks all but the rules that {@link RowChecks} has. */
  public GateResult judge(Table table, Figures figures) {
    List<Check> checks = check(table, (rules, found) -> misses(rules, figures, found));
    // A default gate is listed only when it is missed.
    DefaultGates.misses(table.expectations().blocking(), figures)
        .forEach(
            (key, miss) -> checks.add(new Check(table.name(), key + ", by default", true, miss)));
    GateResult result = new GateResult(checks, List.of());
    Optional<String> note = totalLoss(table, figures.account(), figures.measures().batches());
    return result.passes() ? new GateResult(checks, note.stream().toList()) : result;
  }

  /** For the few records that pass the default gates, and for a table that turns them off. */
  private static Optional<String> totalLoss(
      Table table, @Nullable RowAccount account, List<StepResult.Batch> batches) {
    if (account == null || account.quarantined() == 0) {
      return Optional.empty();
    }
    String subject = "Table " + Words.quote(table.name());
    String remedy = " To stop such a run, add expect: { max_quarantined: 5% } to the table.";
    if (account.accepted() == 0) {
      return Optional.of(
          subject
              + " is EMPTY: every record is quarantined"
              + (account.filtered() == 0 ? " (" : " or filtered (")
              + share(account.quarantined(), account.read(), "row")
              + "). "
              + reasonOf(account)
              + remedy);
    }
    return batches.stream()
        .filter(batch -> batch.read() > 0 && batch.quarantined() == batch.read())
        .findFirst()
        .map(
            batch ->
                subject
                    + " gains no row from "
                    + Words.some(batch.files())
                    + ": every new record is quarantined."
                    + remedy);
  }

  private void misses(Rules rules, Figures figures, Findings found) {
    long rows = figures.rows();
    rules
        .maxQuarantined()
        .ifPresent(most -> found.add("max_quarantined: " + most, quarantined(most, figures)));
    rules.minRows().ifPresent(least -> bound("min_rows", least, rows, rows < least, found));
    rules.maxRows().ifPresent(most -> bound("max_rows", most, rows, rows > most, found));
    rules.maxDrop().ifPresent(most -> found.add("max_drop: " + most, drop(most, figures)));
    rules
        .maxNull()
        .forEach(
            (name, most) ->
                found.add("max_null of " + name + ": " + most, nulls(name, most, figures)));

    ages(rules, figures.measures().newest(), found);
  }

  /** Has the table's rules judged: those that warn, and then those that block. */
  private static List<Check> check(Table table, BiConsumer<Rules, Findings> judge) {
    List<Check> checks = new ArrayList<>();
    for (boolean blocks : List.of(false, true)) {
      judge.accept(
          blocks ? table.expectations().blocking() : table.expectations().warning(),
          (rule, miss) -> checks.add(new Check(table.name(), rule, blocks, miss.orElse(null))));
    }
    return checks;
  }

  private static Optional<String> quarantined(Allowance most, Figures figures) {
    RowAccount account = requireNonNull(figures.account());
    String rule = " are quarantined, and max_quarantined is " + most + ". ";
    if (most.isExceededBy(account.quarantined(), account.read())) {
      return Optional.of(
          share(account.quarantined(), account.read(), "row") + rule + reasonOf(account));
    }
    return figures.measures().batches().stream()
        .filter(batch -> most.isExceededBy(batch.quarantined(), batch.read()))
        .findFirst()
        .map(batch -> share(batch.quarantined(), batch.read(), "new row") + rule + originOf(batch));
  }

  private static String reasonOf(RowAccount account) {
    return "The commonest reason: " + account.reasons().get(0).summary() + ".";
  }

  private static void bound(String key, long limit, long rows, boolean isMissed, Findings found) {
    String most = Words.number(limit);
    String miss =
        "it would have " + Words.count(rows, "row") + ", and " + key + " is " + most + ".";
    found.add(key + ": " + most, isMissed ? Optional.of(miss) : Optional.empty());
  }

  /**
   * New keys can make up for those that a half-delivered export lacks, so each snapshot is held to
   * it too.
   */
  private static Optional<String> drop(Allowance most, Figures figures) {
    String rule = ", and max_drop is " + most + ". ";
    for (StepResult.Drop snapshot : figures.measures().drops()) {
      if (!snapshot.isOverwrite() && most.isExceededBy(snapshot.deleted(), snapshot.rowsBefore())) {
        return Optional.of(
            deletion(snapshot)
                + rule
                + "If the export is incomplete, deliver the rest or retract it. If that is meant, raise max_drop for one run.");
      }
    }
    long lost = figures.rowsBefore() - figures.rows();
    return most.isExceededBy(lost, figures.rowsBefore())
        ? Optional.of(
            "it would lose "
                + share(lost, figures.rowsBefore(), "row")
                + rule
                + "If that is meant, raise it for one run.")
        : Optional.empty();
  }

  static String deletion(StepResult.Drop snapshot) {
    return (snapshot.isOverwrite() ? "the new content of " : "the snapshot in ")
        + Words.some(snapshot.files())
        + " would delete "
        + share(snapshot.deleted(), snapshot.rowsBefore(), "row");
  }

  private static Optional<String> nulls(String column, Allowance most, Figures figures) {
    long nulls = requireNonNull(figures.measures().nulls().get(column));
    String subject = Words.quote(column) + " is null in ";
    String rule = ", and max_null is " + most + ". ";
    if (most.isExceededBy(nulls, figures.rows())) {
      return Optional.of(
          subject
              + share(nulls, figures.rows(), "row")
              + rule
              + "See whether new files have renamed or emptied the column.");
    }
    // A number of rows is a bound on the table, which new rows alone cannot pass.
    for (StepResult.Batch batch : figures.measures().batches()) {
      long fresh = batch.nulls().getOrDefault(column, 0L);
      if (most.isPercentage() && most.isExceededBy(fresh, batch.passed())) {
        return Optional.of(
            subject + share(fresh, batch.passed(), "new row") + rule + originOf(batch));
      }
    }
    return Optional.empty();
  }

  private static String originOf(StepResult.Batch batch) {
    return "They are from " + Words.some(batch.files()) + ".";
  }

  private void ages(Rules rules, Map<String, String> newest, Findings found) {
    rules
        .maxAge()
        .forEach(
            (name, most) ->
                found.add(
                    "max_age of " + name + ": " + Spans.text(most),
                    age(name, most, newest.get(name))));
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
