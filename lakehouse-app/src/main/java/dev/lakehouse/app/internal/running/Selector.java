package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Multimaps;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Streams;
import dev.lakehouse.app.internal.planning.Hashes;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Finds the part of a pipeline that {@code --select} names. */
public final class Selector {
  private static final String TAG = "tag:";

  private Selector() {}

  /**
   * Returns the tables and sources that the patterns do not choose, with those that the pipeline
   * has lost since the last published run. Throws for an unknown name or tag.
   */
  public static Set<String> leftOut(PipelineSpec pipeline, List<String> patterns) {
    if (patterns.isEmpty()) {
      return Set.of();
    }
    Set<String> chosen = new HashSet<>();
    PipelineSpec withViews = pipeline.withViewsStored();
    for (String pattern : patterns) {
      Set<String> named = namedBy(withViews, pattern.replaceFirst("\\+$", ""));
      chosen.addAll(withViews.upstreamOf(named));
      if (pattern.endsWith("+")) {
        chosen.addAll(withViews.downstreamOf(named));
      }
    }
    Lake lake = Lake.at(pipeline.lake());
    Map<String, TableRecord> tables =
        lake.runs().last(RunRecord.Status.PUBLISHED).map(RunRecord::tables).orElse(Map.of());
    // A reader takes its other inputs as they are published, unless they are edited, or may have
    // the clear values of a column that now has a mask.
    Set<String> usable = new HashSet<>(tables.keySet());
    usable.removeAll(Hashes.edited(pipeline, tables));
    usable.removeAll(pipeline.downstreamOf(new ClearVersions(pipeline, lake).names()));
    for (boolean grew = true; grew; ) {
      grew =
          chosen.addAll(
              pipeline.tables().stream()
                  .filter(table -> chosen.contains(table.name()))
                  .flatMap(table -> table.dependencies().stream())
                  .map(input -> pipeline.writerOf(input).map(Table::name).orElse(input))
                  .filter(input -> !usable.contains(input))
                  .toList());
    }
    return Streams.concat(
            pipeline.sourceNames().stream(),
            pipeline.tables().stream().map(Table::name),
            tables.keySet().stream()
                .filter(name -> pipeline.writerOf(name).isEmpty() && !Table.isInternal(name)))
        .filter(name -> !chosen.contains(name))
        .collect(toImmutableSet());
  }

  private static Set<String> namedBy(PipelineSpec pipeline, String name) {
    if (!name.startsWith(TAG)) {
      return Set.of(
          pipeline
              .source(name)
              .map(SourceSpec::name)
              .orElseGet(
                  () -> pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow().name()));
    }
    SetMultimap<String, String> tags = pipeline.project().tags();
    Set<String> known = new TreeSet<>(tags.values());
    String tag = Suggestions.require(name.substring(TAG.length()), known, "No table has the tag");
    return Multimaps.filterValues(tags, tag::equalsIgnoreCase).keySet();
  }
}
