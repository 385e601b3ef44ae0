package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.Expectations.Rules;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Spans;
import dev.lakehouse.core.internal.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds tables to their {@code expect}, and gathers a sentence for each rule that is missed. */
final class Gate {
  private final Plan plan;
  private final Instant now;
  private final Consumer<String> warnings;
  private final List<String> objections = new ArrayList<>();
  private final List<Check> checks = new ArrayList<>();

  /** A rule, and how it is missed, if it is. */
  private record Result(String rule, Optional<String> miss) {}

  Gate(Plan plan, Instant now, Consumer<String> warnings) {
    this.plan = plan;
    this.now = now;
    this.warnings = warnings;
  }

  /** Why the run cannot publish. */
  List<String> objections() {
    return List.copyOf(objections);
  }

  /** Every rule that was checked. For a table that is kept, the other rules' results still hold. */
  List<Check> checks() {
    Map<List<Object>, Check> latest = new LinkedHashMap<>();
    Stream<Check> earlier =
        plan.published().stream()
            .flatMap(run -> run.checks().stream())
            .filter(check -> plan.kept().containsKey(check.table()));
    Stream.concat(earlier, checks.stream())
        .forEach(check -> latest.put(List.of(check.table(), check.rule(), check.blocks()), check));
    return List.copyOf(latest.values());
  }

  /** A table grows old while no run touches it. */
  void checkKept(List<Table> tables) {
    for (Table table : tables) {
      Optional.ofNullable(plan.kept().get(table.name()))
          .ifPresent(
              kept -> {
                check(table, rules -> ages(rules, kept.newest()));
                warnOfTotalLoss(table, kept.account(), List.of());
              });
    }
  }

  /** Checks all but the assertions, and says whether the candidate may be published. */
  boolean admits(Candidate candidate) {
    Table table = candidate.step().table();
    boolean isAdmitted = check(table, rules -> results(rules, candidate));
    if (isAdmitted) {
      warnOfTotalLoss(table, candidate.account(), candidate.measures().batches());
    }
    return isAdmitted;
  }

  /** Without {@code max_quarantined} nothing stops a contract that fits none of the records. */
  private void warnOfTotalLoss(
      Table table, @Nullable RowAccount account, List<Measures.Batch> batches) {
    if (account == null || account.quarantined() == 0) {
      return;
    }
    String remedy = " To stop such a run, add expect: { max_quarantined: 5% } to the table.";
    if (account.accepted() == 0) {
      warnings.accept(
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
      return;
    }
    batches.stream()
        .filter(batch -> batch.read() > 0 && batch.quarantined() == batch.read())
        .findFirst()
        .ifPresent(
            batch ->
                warnings.accept(
                    "Table "
                        + Words.quote(table.name())
                        + " gains no row from "
                        + Words.some(batch.files())
                        + ": every new record is quarantined."
                        + remedy));
  }

  /** {@code failure} runs an assertion, and tells how it fails. */
  void checkAssertions(Table table, Function<Assertion, Optional<String>> failure) {
    check(
        table,
        rules ->
            rules.assertions().stream()
                .map(assertion -> result(assertion, failure.apply(assertion)))
                .toList());
  }

  private static Result result(Assertion assertion, Optional<String> failure) {
    return new Result(
        "assert: " + assertion.name(),
        failure.map(how -> "the assertion " + Words.quote(assertion.name()) + " " + how + "."));
  }

  private List<Result> results(Rules rules, Candidate candidate) {
    List<Result> results = new ArrayList<>();
    if (rules.maxQuarantined().isPresent()) {
      Allowance most = rules.maxQuarantined().get();
      results.add(new Result("max_quarantined: " + most, quarantined(most, candidate)));
    }
    results.addAll(rows(rules, candidate));
    for (Map.Entry<String, Allowance> rule : rules.maxNull().entrySet()) {
      results.add(
          new Result(
              "max_null of " + rule.getKey() + ": " + rule.getValue(),
              nulls(rule.getKey(), rule.getValue(), candidate)));
    }
    if (!rules.unique().isEmpty()) {
      results.add(
          new Result(
              "unique: " + String.join(", ", rules.unique()), repeats(rules.unique(), candidate)));
    }
    results.addAll(ages(rules, candidate.measures().newest()));
    return results;
  }

  private boolean check(Table table, Function<Rules, List<Result>> results) {
    String subject = "Table " + Words.quote(table.name());
    int before = objections.size();
    for (Result result : results.apply(table.expectations().warning())) {
      checks.add(new Check(table.name(), result.rule(), false, result.miss().orElse(null)));
      result.miss().ifPresent(miss -> warnings.accept(subject + ": " + miss));
    }
    for (Result result : results.apply(table.expectations().blocking())) {
      checks.add(new Check(table.name(), result.rule(), true, result.miss().orElse(null)));
      result.miss().ifPresent(miss -> objections.add(subject + " is blocked: " + miss));
    }
    return objections.size() == before;
  }

  private static Optional<String> quarantined(Allowance most, Candidate candidate) {
    RowAccount account = requireNonNull(candidate.account());
    if (most.isExceededBy(account.quarantined(), account.read())) {
      return Optional.of(
          share(account.quarantined(), account.read(), "row")
              + " are quarantined, and max_quarantined is "
              + most
              + ". The commonest reason: "
              + account.reasons().get(0).summary()
              + ".");
    }
    return candidate.measures().batches().stream()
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

  private List<Result> rows(Rules rules, Candidate candidate) {
    long rows = candidate.staged().rows();
    long before = plan.last(candidate.name()).map(RunRecord.TableRecord::rows).orElse(0L);
    List<Result> results = new ArrayList<>();
    rules.minRows().ifPresent(least -> results.add(bound("min_rows", least, rows, rows < least)));
    rules.maxRows().ifPresent(most -> results.add(bound("max_rows", most, rows, rows > most)));
    rules
        .maxDrop()
        .ifPresent(most -> results.add(new Result("max_drop: " + most, drop(most, before, rows))));
    return results;
  }

  private static Result bound(String key, long limit, long rows, boolean isMissed) {
    String miss =
        "it would have "
            + Words.count(rows, "row")
            + ", and "
            + key
            + " is "
            + Words.number(limit)
            + ".";
    return new Result(
        key + ": " + Words.number(limit), isMissed ? Optional.of(miss) : Optional.empty());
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

  private static Optional<String> nulls(String column, Allowance most, Candidate candidate) {
    long nulls = requireNonNull(candidate.measures().nulls().get(column));
    String rule = ", and max_null is " + most + ". ";
    if (most.isExceededBy(nulls, candidate.staged().rows())) {
      return Optional.of(
          Words.quote(column)
              + " is null in "
              + share(nulls, candidate.staged().rows(), "row")
              + rule
              + "See whether new files have renamed or emptied the column.");
    }
    // A number of rows is a bound on the table, which new rows alone cannot pass.
    return candidate.measures().batches().stream()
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

  private static Optional<String> repeats(List<String> key, Candidate candidate) {
    return Optional.ofNullable(candidate.measures().repeats().get(key))
        .filter(rows -> rows > 0)
        .map(
            rows ->
                Words.some(key)
                    + " should be unique, but would repeat in "
                    + Words.count(rows, "row")
                    + ".");
  }

  private List<Result> ages(Rules rules, Map<String, String> newest) {
    return rules.maxAge().entrySet().stream()
        .map(
            rule ->
                new Result(
                    "max_age of " + rule.getKey() + ": " + Spans.text(rule.getValue()),
                    age(rule.getKey(), rule.getValue(), newest.get(rule.getKey()))))
        .toList();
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

  private static String share(long part, long whole, String noun) {
    return String.format(
        Locale.ROOT, "%,d of %s (%.1f%%)", part, Words.count(whole, noun), 100.0 * part / whole);
  }
}
