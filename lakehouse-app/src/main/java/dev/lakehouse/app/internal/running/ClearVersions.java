package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.partitioningBy;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.SettledMasks;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the tables with a mask whose clear values the lake may still hold outside bronze. */
record ClearVersions(PipelineSpec pipeline, Lake lake) {
  /** A column is masked in all rows of a version or in none, so a few tell. */
  private static final int SAMPLE = 1000;

  /** The table of each masked column, by a text that changes with what the mask covers. */
  Map<String, SilverTable> masks() {
    Map<String, SilverTable> masks = new HashMap<>();
    for (SilverTable table :
        pipeline.tables().stream().flatMap(each -> each.withContract().stream()).toList()) {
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
  List<SilverTable> tables() {
    Map<String, SilverTable> masks = masks();
    Set<String> settled = masks.isEmpty() ? Set.of() : SettledMasks.of(lake).columns();
    return Maps.filterKeys(masks, mask -> !settled.contains(mask)).values().stream()
        .distinct()
        .filter(this::mayHaveBeenClear)
        .toList();
  }

  /** An earlier release did not settle its masks, so its versions go only if they show a value. */
  private boolean mayHaveBeenClear(SilverTable table) {
    Map<Boolean, List<RunRecord>> byRelease =
        lake.runs()
            .newestFirst()
            .filter(
                run ->
                    run.sources().isEmpty()
                        || !Collections.disjoint(run.sources().keySet(), table.sources()))
            .collect(partitioningBy(run -> run.release().equals(Release.VERSION)));
    List<RunRecord> ours = requireNonNull(byRelease.get(true));
    List<TableRecord> earlier = publishedIn(requireNonNull(byRelease.get(false)), table);
    Set<String> definitions = new HashSet<>();
    if (earlier.stream()
        .filter(old -> definitions.add(old.basis().definition()))
        .anyMatch(old -> showsAValue(old, table))) {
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
            .anyMatch(
                run ->
                    !hasTodaysPipeline(run)
                        && (today.isEmpty() || !definitionIn(run, table).equals(today)));
  }

  private boolean showsAValue(TableRecord old, SilverTable table) {
    List<String> hidden = requireNonNullElse(old.basis().sensitive(), List.of());
    if (hidden.isEmpty()) {
      return true;
    }
    try (Rows rows = TableRows.all(new TableStore(lake).readWhole(old))) {
      List<@Nullable Object> row = rows.next();
      for (int i = 0; row != null && i < SAMPLE; i++, row = rows.next()) {
        for (ColumnRule column : maskedIn(table)) {
          int at = rows.columns().indexOf(column.name());
          Object value = at < 0 ? null : row.get(at);
          if (value != null && !column.mask().orElseThrow().couldGive(value.toString())) {
            return true;
          }
        }
      }
      return false;
    } catch (IOException | LakehouseException vacuumed) {
      return maskedIn(table).stream()
          .anyMatch(column -> hidden.stream().noneMatch(column.name()::equalsIgnoreCase));
    }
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
