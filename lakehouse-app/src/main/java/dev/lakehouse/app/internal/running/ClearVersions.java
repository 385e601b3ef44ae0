package dev.lakehouse.app.internal.running;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.app.internal.migration.UnsettledMasks;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.SettledMasks;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceOverlap;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the tables with a mask whose clear values the lake may still hold outside bronze. */
record ClearVersions(PipelineSpec pipeline, Lake lake) {

  /** The table of each masked column, by a text that changes with what the mask covers. */
  Map<String, SilverTable> masks() {
    Map<String, SilverTable> masks = new HashMap<>();
    for (SilverTable table : pipeline.silverTables()) {
      for (ColumnRule column : maskedIn(table)) {
        String origin =
            column.sql().orElseGet(() -> String.join(",", column.reading().orElseThrow().from()));
        masks.put(
            String.join(" ", table.name(), column.mask().orElseThrow().name(), origin), table);
      }
    }
    return masks;
  }

  /** Gives the same answer before the run that publishes a new mask, and after it. */
  List<String> names() {
    Map<String, SilverTable> masks = masks();
    Set<String> settled = masks.isEmpty() ? Set.of() : SettledMasks.of(lake).columns();
    return Maps.filterKeys(masks, mask -> !settled.contains(mask)).values().stream()
        .distinct()
        .filter(this::mayHaveBeenClear)
        .map(SilverTable::name)
        .sorted()
        .toList();
  }

  /** The sources of those tables, and the sources on the same files. */
  Set<String> sources() {
    Set<String> sources = new HashSet<>();
    for (String name : names()) {
      for (String masked : pipeline.silverTable(name).orElseThrow().sources()) {
        SourceSpec one = pipeline.requireSource(masked);
        pipeline.sources().stream()
            .filter(other -> SourceOverlap.of(one, other) != SourceOverlap.NONE)
            .forEach(other -> sources.add(other.name()));
      }
    }
    return sources;
  }

  /** The versions that another release wrote go only if they show a value. */
  private boolean mayHaveBeenClear(SilverTable table) {
    List<RunRecord> ours = new ArrayList<>();
    List<RunRecord> others = new ArrayList<>();
    for (RunRecord run : lake.runs().newestFirst().toList()) {
      if (run.sources().isEmpty()
          || !Collections.disjoint(run.sources().keySet(), table.sources())) {
        (run.release().equals(Release.VERSION) ? ours : others).add(run);
      }
    }
    List<TableRecord> earlier = publishedIn(others, table);
    if (UnsettledMasks.showAValue(lake, earlier, maskedIn(table))) {
      return true;
    }
    // A run that was killed has left a version, and no record of its definition. Without one, a new
    // table is at version 0, or at 1 if a second commit has added its description.
    long firstVersion = pipeline.project().descriptionsOf(table.name()).table().isPresent() ? 1 : 0;
    boolean followsAKill =
        earlier.isEmpty()
            && Streams.findLast(publishedIn(ours, table).stream())
                .map(TableRecord::version)
                .filter(
                    first -> first.format() == TableFormat.DELTA && first.number() > firstVersion)
                .isPresent();
    Optional<String> today =
        ours.stream()
            .filter(this::hasTodaysPipeline)
            .flatMap(run -> definitionIn(run, table).stream())
            .findFirst();
    return followsAKill
        || ours.stream()
            .filter(run -> !hasTodaysPipeline(run))
            .anyMatch(run -> today.isEmpty() || !definitionIn(run, table).equals(today));
  }

  private boolean hasTodaysPipeline(RunRecord run) {
    return pipeline.concealsAs(run.concealment());
  }

  private static List<TableRecord> publishedIn(List<RunRecord> runs, SilverTable table) {
    return runs.stream()
        .filter(run -> run.status() == RunRecord.Status.PUBLISHED)
        .flatMap(run -> Stream.ofNullable(run.tables().get(table.name())))
        .toList();
  }

  private static Optional<String> definitionIn(RunRecord run, SilverTable table) {
    return Optional.ofNullable(run.tables().get(table.name()))
        .map(record -> record.basis().definition());
  }

  private static List<ColumnRule> maskedIn(SilverTable table) {
    return table.contract().columns().stream().filter(column -> column.mask().isPresent()).toList();
  }
}
