package dev.lakehouse.app.internal.running;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.text.Secrets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The problems that one run has met, and what each holds back. With {@code --keep-going} that is
 * the table or source that has it, and all that depends on that. Otherwise it is the whole run. One
 * thread uses it at a time.
 */
final class Holds {
  private static final Logger LOG = LoggerFactory.getLogger(Holds.class);

  private final PipelineSpec pipeline;
  private final List<Table> selected;
  private final boolean keepsGoing;
  private final List<String> problems = new ArrayList<>();
  private final List<String> refusals = new ArrayList<>();
  private final Map<String, String> causes = new LinkedHashMap<>();

  /** The tables whose only problem is a missed expectation. */
  private final Set<String> blocked = new HashSet<>();

  private boolean isStopped;
  private boolean hasFailed;

  Holds(PipelineSpec pipeline, RunRequest request) {
    this.pipeline = pipeline;
    selected = request.selectedOf(pipeline);
    keepsGoing = request.keepsGoing();
  }

  boolean keepsGoing() {
    return keepsGoing;
  }

  /** Notes a problem of the whole lake, which no part of a run gets past. */
  void stop(String problem) {
    problems.add(problem);
    refusals.add(problem);
    isStopped = true;
  }

  /**
   * Notes that a table or a source cannot take its new input, which must then stay outside the
   * lake.
   */
  void refuse(String name, String problem) {
    problems.add(problem);
    refusals.add(problem);
    causes.merge(name, problem, (first, next) -> first + " " + next);
    blocked.remove(name);
    isStopped |= !keepsGoing();
  }

  /** Notes the tables that miss a rule. */
  void block(GateResult verdict) {
    problems.addAll(verdict.objections());
    for (RunRecord.Check check : verdict.checks()) {
      if (check.blocks()
          && check.miss() != null
          && causes.putIfAbsent(check.table(), "it is blocked: " + check.miss()) == null) {
        blocked.add(check.table());
      }
    }
  }

  /** Notes why a table or a source has failed, or throws that if the run does not keep going. */
  void fail(String name, RuntimeException failure) {
    if (!keepsGoing() || Thread.currentThread().isInterrupted()) {
      throw failure;
    }
    RuntimeException shown =
        pipeline.hasSensitiveColumns() ? Failures.withoutValues(failure) : failure;
    LOG.error("Going on without {}", quote(name), shown);
    refuse(name, Secrets.hide(wordsOf(shown)));
    hasFailed = true;
  }

  /** A bug is named with its class. */
  static String wordsOf(Throwable failure) {
    return String.valueOf(failure instanceof LakehouseException ? failure.getMessage() : failure);
  }

  /**
   * Keeps new input outside the lake if only tables that are held back read it, so that removing a
   * file mends the run.
   *
   * @param landsIfBlocked whether input lands all the same if its tables have only missed their
   *     expectations
   */
  void withholdInput(Plan plan, boolean landsIfBlocked) {
    Set<String> held = heldBack().keySet();
    for (String source :
        Maps.filterValues(plan.lake().sources(), files -> !files.landed().isEmpty()).keySet()) {
      List<String> readers =
          selected.stream()
              .filter(table -> table.dependencies().contains(source))
              .map(Table::name)
              .toList();
      if (!readers.isEmpty()
          && held.containsAll(readers)
          && !(landsIfBlocked && blocked.containsAll(readers))) {
        causes.put(
            source, "its new input has not landed, since the tables that read it are held back");
      }
    }
  }

  /** Whether the run must end at once, and leave the lake as it is. */
  boolean isStopped() {
    return isStopped;
  }

  List<String> problems() {
    return List.copyOf(problems);
  }

  /** The problems without the missed expectations, which mean little in a run that has stopped. */
  List<String> refusals() {
    return List.copyOf(refusals);
  }

  boolean hasFailed() {
    return hasFailed;
  }

  /** Returns why each table and source is held back. It is empty if they all share one fate. */
  Map<String, String> heldBack() {
    Map<String, String> held = new LinkedHashMap<>(keepsGoing() && !isStopped ? causes : Map.of());
    // An assertion may read a later table, so one pass may not find all.
    for (int before = 0; before < held.size(); ) {
      before = held.size();
      for (Table table : selected) {
        table.dependencies().stream()
            .map(input -> pipeline.writerOf(input).map(Table::name).orElse(input))
            .filter(held::containsKey)
            .map(input -> "it depends on " + quote(input) + ", which is held back")
            .forEach(reason -> held.putIfAbsent(table.name(), reason));
      }
    }
    return held;
  }
}
