package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.gold.internal.window.WindowStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a run does to each table.
 *
 * @param steps in build order
 * @param kept the tables that stay as the last published run has them
 */
public record Plan(
    ImmutableList<Step> steps,
    ImmutableMap<String, TableRecord> kept,
    Optional<RunRecord> published) {
  private static final int WIDEST_WAVE = 3;

  /** The work on one table. */
  public enum Action {
    /** Makes it anew from all its input. */
    BUILD,
    /** Reads only the files that came or went. */
    UPDATE,
    /**
     * Keeps its rows, holds them to its expectations, and commits them again if other engines see
     * something else.
     */
    CHECK,
    /** Keeps its rows, and writes them again in a new layout. */
    ARRANGE;

    boolean keepsRows() {
      return this == CHECK || this == ARRANGE;
    }
  }

  /** One table's work, and why. The hashes are those of {@link RunRecord.Basis}. */
  public record Step(
      Table table,
      Action action,
      String reason,
      String definition,
      String fingerprint,
      String expectations) {}

  /**
   * The steps in groups that can be done side by side. Planning a small query takes as long as
   * running it, and only one core.
   */
  List<List<Step>> waves() {
    List<List<Step>> waves = new ArrayList<>();
    for (Step step : steps) {
      List<Step> wave = waves.isEmpty() ? List.of() : waves.get(waves.size() - 1);
      if (!wave.isEmpty()
          && wave.size() < WIDEST_WAVE
          && wave.stream().allMatch(earlier -> canRunBeside(step.table(), earlier.table()))) {
        wave.add(step);
      } else {
        waves.add(Lists.newArrayList(step));
      }
    }
    return waves;
  }

  private static boolean canRunBeside(Table table, Table earlier) {
    return table instanceof GoldTable
        && earlier instanceof GoldTable
        && !table.inputs().contains(earlier.name());
  }

  /** The tables of the last published run that the pipeline no longer has. */
  public List<String> dropped() {
    Set<String> built =
        steps.stream().flatMap(step -> step.table().outputs().stream()).collect(toImmutableSet());
    return published.stream()
        .flatMap(run -> run.tables().keySet().stream())
        .filter(name -> !kept.containsKey(name) && !built.contains(name))
        .toList();
  }

  /** What a user should know before the plan is carried out. */
  List<String> warnings(Pipeline pipeline, Lake lake) {
    Set<String> rebuilt =
        steps.stream()
            .filter(step -> step.action() == Action.BUILD)
            .map(step -> step.table().name())
            .collect(toImmutableSet());
    List<String> warnings = new ArrayList<>();
    Optional<Integer> partitions = pipeline.streaming().statePartitions();
    for (Table table : pipeline.tables()) {
      String name = table.name();
      warnings.addAll(Layouts.hiddenPartitions(table));
      Optional<WindowAccount> window = last(name).map(TableRecord::window);
      if (window.isPresent() && !rebuilt.contains(name)) {
        WindowStream.frozenSetting(name, lake.checkpoint(name), window.get(), partitions)
            .ifPresent(warnings::add);
      }
    }
    return warnings;
  }

  /** A table or quarantine of the last published run. */
  Optional<TableRecord> last(String name) {
    return published.map(run -> run.tables().get(name));
  }
}
