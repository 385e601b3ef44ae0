package dev.lakehouse.app.internal.planning;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.TableKind;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a run does to each table.
 *
 * @param steps in build order
 * @param kept the tables that stay as the last published run has them
 * @param changes by table, how each of its inputs differs from the version that it has recorded
 * @param lake what it was planned from
 */
public record Plan(
    ImmutableList<Entry> steps,
    ImmutableMap<String, TableRecord> kept,
    ImmutableMap<String, ImmutableMap<String, Change>> changes,
    LakeState lake) {

  /** One table that has work. */
  public record Entry(Table table, TableKind kind, Step step, Hashes hashes) {}

  public Plan withSteps(List<Entry> others) {
    return new Plan(ImmutableList.copyOf(others), kept, changes, lake);
  }

  /** The tables of the last published run that the pipeline no longer has. */
  public List<String> dropped() {
    Set<String> built =
        steps.stream().flatMap(step -> step.table().outputs().stream()).collect(toImmutableSet());
    return published().stream()
        .flatMap(run -> run.tables().keySet().stream())
        .filter(name -> !kept.containsKey(name) && !built.contains(name))
        .toList();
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

  /** Whether the table is made anew from all its input. */
  public boolean builds(Table table) {
    return steps.stream()
        .anyMatch(
            entry -> entry.table().equals(table) && entry.step().action() == Step.Action.BUILD);
  }
}
