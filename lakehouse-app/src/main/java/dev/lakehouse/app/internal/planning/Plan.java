package dev.lakehouse.app.internal.planning;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.Step;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What a run does to each table.
 *
 * @param steps in build order
 * @param kept the tables that stay as the last published run has them
 * @param changes by table, how each of its inputs differs from the version that it has recorded
 * @param leftBehind the tables and sources that are not selected or are held back, with the reason.
 *     They too stay as they are, but may be stale
 * @param lake what it was planned from
 */
public record Plan(
    PipelineSpec pipeline,
    List<Entry> steps,
    Map<String, TableRecord> kept,
    Map<String, Map<String, Change>> changes,
    Map<String, String> leftBehind,
    LakeState lake) {

  /** One table that has work. */
  public record Entry(Table table, Step step, Hashes hashes) {}

  public Plan withSteps(List<Entry> others) {
    return new Plan(pipeline, others, kept, changes, leftBehind, lake);
  }

  /** Returns this plan with the steps of these tables alone. */
  public Plan only(Set<String> tables) {
    return withSteps(steps.stream().filter(step -> tables.contains(step.table().name())).toList());
  }

  /**
   * Returns this plan without these tables and sources. No table that stays in it may depend on
   * them.
   */
  public Plan leaving(Map<String, String> reasons) {
    Map<String, String> left = new LinkedHashMap<>(leftBehind);
    left.putAll(reasons);
    return new Plan(
        pipeline,
        steps.stream().filter(step -> !left.containsKey(step.table().name())).toList(),
        ImmutableMap.copyOf(Maps.filterKeys(kept, name -> !left.containsKey(writerOf(name)))),
        changes,
        left,
        lake.without(reasons.keySet()));
  }

  /**
   * The sources as the run would record them: one that is left behind keeps its published files.
   */
  public Map<String, SourceRecord> sources() {
    Map<String, SourceRecord> all = new LinkedHashMap<>();
    published()
        .filter(any -> !leftBehind.isEmpty())
        .ifPresent(run -> all.putAll(Maps.transformValues(run.sources(), SourceRecord::idle)));
    all.putAll(lake.sources());
    return all;
  }

  /**
   * The published tables that are left behind, and that are known to be out of date after this run.
   */
  public Set<String> stale() {
    if (leftBehind.isEmpty()) {
      return Set.of();
    }
    Set<String> moved = new HashSet<>(Hashes.edited(pipeline, lake.tables()));
    moved.addAll(published().map(RunRecord::staleTables).orElse(Map.of()).keySet());
    moved.addAll(lake.changedSources());
    tables().stream().map(Table::name).filter(this::givesNewRows).forEach(moved::add);
    Set<String> reached = pipeline.downstreamOf(moved);
    return Sets.filter(
        lake.tables().keySet(),
        name ->
            pipeline.writerOf(name).isEmpty() || (leavesBehind(name) && reached.contains(name)));
  }

  /**
   * Whether the run would leave tables of an earlier pipeline, in which today's cannot tell the
   * sensitive values.
   */
  public boolean mixesDefinitions() {
    return published().filter(run -> !pipeline.concealsAs(run.concealment())).isPresent()
        && !stale().isEmpty();
  }

  /**
   * The published tables that the pipeline no longer has. Only a run that leaves nothing behind
   * drops them.
   */
  public List<String> dropped() {
    return leftBehind.isEmpty()
        ? List.copyOf(Sets.difference(lake.tables().keySet(), Set.copyOf(pipeline.outputs())))
        : List.of();
  }

  /** Whether a table, or the one that it lies beside, is left behind. */
  public boolean leavesBehind(String output) {
    return leftBehind.containsKey(writerOf(output));
  }

  private String writerOf(String output) {
    return pipeline.writerOf(output).map(Table::name).orElse(output);
  }

  public Optional<RunRecord> published() {
    return lake.published();
  }

  /** A table or quarantine of the last published run. */
  public Optional<TableRecord> last(String name) {
    return lake.last(name);
  }

  public boolean isSource(String name) {
    return lake.sources().containsKey(name);
  }

  /**
   * Returns the segments of a source against the last published run, or those of a table's sources
   * against what it has recorded.
   */
  public SegmentChanges segmentsOf(String name) {
    return isSource(name)
        ? requireNonNull(lake.segments().get(name))
        : Change.segmentsOf(
            Maps.filterKeys(requireNonNull(changes.get(name)), this::isSource).values());
  }

  /** Returns what the plan expects of an input. Only staging tells its files. */
  public Change changeOf(String table, String input) {
    return requireNonNull(requireNonNull(changes.get(table)).get(input));
  }

  public Optional<Entry> stepOf(Table table) {
    return steps.stream().filter(entry -> entry.table().name().equals(table.name())).findFirst();
  }

  public boolean givesNewRows(String output) {
    return steps.stream()
        .anyMatch(
            step -> step.table().outputs().contains(output) && !step.step().action().keepsRows());
  }

  /** See {@link dev.lakehouse.core.internal.step.StepContext#followsAnEdit}. */
  public boolean followsAnEdit(String table) {
    List<String> edited =
        steps.stream()
            .filter(each -> !each.step().followsInput() && !each.step().action().keepsRows())
            .map(each -> each.table().name())
            .toList();
    return pipeline.downstreamOf(edited).contains(table)
        || published().filter(run -> run.leftBehind().contains(table)).isPresent();
  }

  public boolean buildsAnew(Table table) {
    return stepOf(table).filter(entry -> entry.step().action() == Step.Action.BUILD).isPresent();
  }

  /** The tables that have work, in build order. */
  public List<Table> tables() {
    return Lists.transform(steps, Entry::table);
  }
}
