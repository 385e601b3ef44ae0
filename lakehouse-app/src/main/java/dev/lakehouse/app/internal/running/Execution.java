package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.checking.FailedRows;
import dev.lakehouse.app.internal.checking.Gate;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.checking.RowChecks;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * Stages and judges the steps of a plan, for every command that builds tables. The commands differ
 * only in their {@link Policy}, and in what they do with the result.
 */
public final class Execution {
  /** What becomes of a table that misses its expectations or fails, and of its readers. */
  public enum Policy {
    /** Nothing is built on a blocked table, and a failure is thrown. */
    ALL_OR_NOTHING,
    /** Nothing is built on a blocked or failed table, and the other tables go on. */
    KEEP_GOING,
    /** The readers of a blocked table are built too, and left out with a warning if they fail. */
    PREVIEW,
    /** Expectations hold nothing back, and a failure is thrown. */
    FORCE,
    /** Expectations hold nothing back, and a failure only the table's readers. */
    SALVAGE
  }

  /** What one step has come to. Only the step's own thread writes it. */
  private static final class Attempt {
    final Plan.Entry step;
    final List<String> warnings = new CopyOnWriteArrayList<>();
    final List<String> doubts = new CopyOnWriteArrayList<>();
    List<Candidate> candidates = List.of();
    GateResult verdict = GateResult.NONE;
    @Nullable RowChecks checks;
    @Nullable RuntimeException failure;

    Attempt(Plan.Entry step) {
      this.step = step;
    }
  }

  private final Engine engine;
  private final Plan plan;
  private final Policy policy;
  private final Stager stager;
  private final Gate gate;
  private final Holds holds;
  private final Map<String, Attempt> attempts = new LinkedHashMap<>();

  /** The outputs of the tables that miss a rule, and of their readers. */
  private final Set<String> blocked = ConcurrentHashMap.newKeySet();

  /** The outputs of the tables that have failed and of their readers, with the failure. */
  private final Map<String, RuntimeException> unbuilt = new ConcurrentHashMap<>();

  public Execution(Ingestion sources, Plan plan, Policy policy) {
    engine = sources.engine();
    this.plan = plan;
    this.policy = policy;
    holds = sources.holds();
    gate = new Gate(plan.lake().now());
    stager = Stager.of(sources, plan);
    plan.steps().forEach(step -> attempts.put(step.table().name(), new Attempt(step)));
  }

  /** Stages the {@code wanted} outputs, and what they and their assertions read. */
  static Execution preview(
      Ingestion sources, Plan plan, Set<String> wanted, Consumer<String> warnings) {
    Plan part = plan.only(plan.pipeline().upstreamOf(wanted));
    if (!part.steps().isEmpty()) {
      sources.engine().checkSql(plan, sources);
    }
    Policy policy = sources.holds().keepsGoing() ? Policy.KEEP_GOING : Policy.PREVIEW;
    return new Execution(sources, part, policy).stage(warnings);
  }

  /** Has the steps read a table from these files. */
  void use(String table, TableFiles files) {
    stager.staged().put(table, files);
  }

  /** Takes over a table that another execution has staged from the same records. */
  void reuse(Table table, Execution other) {
    other.candidatesOf(table).forEach(output -> use(output.name(), output.staged().all()));
    attemptOf(table).candidates = other.candidatesOf(table);
    attemptOf(table).warnings.addAll(other.attemptOf(table).warnings);
  }

  /** The tables that have a step, in the plan's order. */
  List<Table> tables() {
    return plan.tables();
  }

  /** Does the steps. Their warnings come in the plan's order, in a run with those of the gates. */
  public Execution stage(Consumer<String> warnings) {
    if (!attempts.isEmpty()) {
      // A Spark that does not start is no table's fault.
      engine.spark();
    }
    new StepQueue(plan.tables(), table -> run(attemptOf(table)))
        .run(table -> report(attemptOf(table), warnings));
    return this;
  }

  private void report(Attempt attempt, Consumer<String> warnings) {
    String table = attempt.step.table().name();
    attempt.warnings.forEach(warnings);
    if (sparesReaders()) {
      attempt.verdict.warnings().forEach(warnings);
    }
    attempt.doubts.forEach(doubt -> holds.refuse(table, doubt));
    holds.block(attempt.verdict);
    if (policy == Policy.KEEP_GOING && attempt.failure != null) {
      holds.fail(table, attempt.failure);
    }
  }

  private void run(Attempt attempt) {
    Table table = attempt.step.table();
    boolean readsBlocked = !Collections.disjoint(table.inputs(), blocked);
    if (readsBlocked) {
      blocked.addAll(table.outputs());
      if (sparesReaders()) {
        return;
      }
    }
    try {
      table.inputs().forEach(this::requireBuilt);
      if (attempt.candidates.isEmpty()) {
        attempt.candidates =
            stager
                .withWarnings(attempt.warnings::add)
                .withDoubts(attempt.doubts::add)
                .stage(attempt.step);
      }
      attempt.verdict =
          GateResult.of(
              List.of(
                  gate.judge(table, attempt.candidates.get(0).figures()),
                  checksOf(attempt).ofOwnRows()));
    } catch (RuntimeException e) {
      fail(attempt, e, readsBlocked);
      return;
    }
    if (!attempt.verdict.passes()) {
      blocked.addAll(table.outputs());
    }
  }

  private void fail(Attempt attempt, RuntimeException cause, boolean readsBlocked) {
    boolean goesOn =
        switch (policy) {
          case ALL_OR_NOTHING, FORCE -> false;
          case PREVIEW -> readsBlocked && cause instanceof LakehouseException;
          case SALVAGE -> cause instanceof LakehouseException;
          case KEEP_GOING -> true;
        };
    if (!goesOn || Thread.currentThread().isInterrupted()) {
      throw cause;
    }
    Table table = attempt.step.table();
    RuntimeException failure = engine.discreet(cause);
    if (table.inputs().stream().allMatch(this::isBuilt)) {
      attempt.failure = failure;
    }
    table.outputs().forEach(output -> unbuilt.put(output, failure));
    if (policy == Policy.PREVIEW) {
      attempt.warnings.add(
          "Table "
              + Words.quote(table.name())
              + " is left out. It reads a blocked table, and then: "
              + failure.getMessage());
    }
  }

  private RowChecks checksOf(Attempt attempt) {
    if (attempt.checks == null) {
      attempt.checks =
          new RowChecks(attempt.step.table(), engine.spark(), stager::read, stager::redaction);
    }
    return attempt.checks;
  }

  /**
   * Stages the rows that have failed a blocking rule, for each table that has such. Call it before
   * any file is committed.
   */
  Map<Table, StagedTable> failures() throws IOException {
    Map<Table, StagedTable> failures = new LinkedHashMap<>();
    for (Attempt attempt : attempts.values()) {
      if (attempt.checks != null && !attempt.checks.failed().isEmpty()) {
        String name = plan.pipeline().failuresOf(attempt.step.table());
        Dataset<Row> rows = FailedRows.union(attempt.checks.failed());
        Path folder = stager.staging().resolve(name);
        TableSink sink =
            new TableSink(
                engine.spark(), rows.schema(), Storage.plain(TableFormat.PARQUET), folder);
        FailedRows.unlessAValueFails(() -> sink.stage(rows, name))
            .ifPresent(staged -> failures.put(attempt.step.table(), staged));
      }
    }
    return failures;
  }

  private boolean sparesReaders() {
    return policy == Policy.ALL_OR_NOTHING || policy == Policy.KEEP_GOING;
  }

  private Attempt attemptOf(Table table) {
    return requireNonNull(attempts.get(table.name()));
  }

  /** Throws the failure that has kept a table from being built, if one has. */
  void requireBuilt(String table) {
    if (!isBuilt(table)) {
      throw requireNonNull(unbuilt.get(table));
    }
  }

  public boolean isBuilt(String table) {
    return !unbuilt.containsKey(table);
  }

  /** Why a table's own step has failed. */
  public Optional<RuntimeException> failureOf(Table table) {
    return Optional.ofNullable(attemptOf(table).failure);
  }

  /** A table as the run would publish it. */
  public TableFiles filesOf(String table) {
    requireBuilt(table);
    return stager.filesOf(table);
  }

  /** The staged tables, in the plan's order. */
  List<Candidate> candidates() {
    return attempts.values().stream().flatMap(attempt -> attempt.candidates.stream()).toList();
  }

  /** A staged table, followed by those beside it. */
  public List<Candidate> candidatesOf(Table table) {
    return attemptOf(table).candidates;
  }

  /** Where the records of a silver table would go. */
  public Optional<RowAccount> accountOf(String table) {
    return candidates().stream()
        .filter(each -> each.name().equals(table))
        .findFirst()
        .map(Candidate::record)
        .or(() -> Optional.ofNullable(plan.kept().get(table)))
        .map(TableRecord::account);
  }

  public Redaction redaction() {
    return stager.redaction();
  }

  /** How the staged tables have fared against all their expectations but the assertions. */
  GateResult verdicts() {
    return GateResult.of(attempts.values().stream().map(attempt -> attempt.verdict).toList());
  }

  /** Tries the assertions, once all is staged. */
  GateResult assertions() {
    List<GateResult> results = new ArrayList<>();
    for (Table table : plan.tables()) {
      try {
        if (table.expectations().assertionInputs().stream()
            .allMatch(input -> isBuilt(input) && !(sparesReaders() && blocked.contains(input)))) {
          results.add(checksOf(attemptOf(table)).ofAssertions());
        }
      } catch (LakehouseException e) {
        holds.fail(table.name(), e);
      }
    }
    results.forEach(holds::block);
    return GateResult.of(results);
  }

  /**
   * Returns why a run would not publish these tables, which have not been held to their assertions
   * yet.
   */
  public List<String> problems() {
    assertions();
    holds.block(Gate.judgeKept(plan));
    return holds.problems();
  }
}
