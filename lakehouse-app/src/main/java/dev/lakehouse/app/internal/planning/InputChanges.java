package dev.lakehouse.app.internal.planning;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.Step;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Works out each {@link Change} from the input versions that a table has recorded. Give it the
 * planned steps in build order.
 */
final class InputChanges {
  private final LakeState lake;
  private final Map<String, Change.Kind> planned = new HashMap<>();
  private final Map<String, List<String>> sourcesOf = new HashMap<>();
  private final Map<List<Object>, Optional<TableRecord>> earlier = new HashMap<>();

  InputChanges(LakeState lake) {
    this.lake = lake;
  }

  /** Notes what this run will do to a table. */
  void plan(Table table, Optional<Step> step) {
    Optional<Step.Action> action = step.map(Step::action).filter(any -> !any.keepsRows());
    for (String output : table.outputs()) {
      // An update tells only of the table's own rows, and not of those beside it.
      boolean isUpdated =
          output.equals(table.name()) && action.equals(Optional.of(Step.Action.UPDATE));
      Change.Kind kind = isUpdated ? Change.Kind.UPDATED : Change.Kind.REPLACED;
      planned.put(output, action.isEmpty() ? Change.Kind.UNCHANGED : kind);
      sourcesOf.put(output, table.inputs().stream().filter(lake.sources()::containsKey).toList());
    }
  }

  /** Whether this run gives a source or table other rows than the last published run has. */
  boolean changesNow(String name) {
    return lake.sources().containsKey(name)
        ? !ofSource(name, InputVersions.NONE).isUnchanged()
        : planned.get(name) != Change.Kind.UNCHANGED;
  }

  /**
   * Returns the change of each input. One that the table has not read before is compared with the
   * last published run.
   */
  ImmutableMap<String, Change> of(Table table) {
    InputVersions read =
        lake.last(table.name()).map(TableRecord::inputs).orElse(InputVersions.NONE);
    return Maps.toMap(
        table.inputs(),
        input -> lake.sources().containsKey(input) ? ofSource(input, read) : ofTable(input, read));
  }

  private Change ofSource(String source, InputVersions read) {
    Optional<SourceRecord> published = lake.published().map(run -> run.sources().get(source));
    Optional<SourceRecord> seen =
        Optional.ofNullable(read.sources().get(source)).or(() -> published);
    Optional<String> content = seen.map(SourceRecord::content);
    return new Change(
        content.equals(Optional.of(requireNonNull(lake.sources().get(source)).content()))
            ? Change.Kind.UNCHANGED
            : Change.Kind.UPDATED,
        content.equals(published.map(SourceRecord::content))
            ? requireNonNull(lake.segments().get(source))
            : lake.history().segmentsSince(source, seen.orElseThrow()));
  }

  private Change ofTable(String input, InputVersions read) {
    Change.Kind kind = requireNonNull(planned.get(input));
    Optional<TableRecord> published = lake.last(input);
    Optional<TableRecord> seen = published;
    Long run = read.tables().get(input);
    if (run != null && published.filter(last -> last.builtInRun() == run).isEmpty()) {
      seen = earlier.computeIfAbsent(List.of(input, run), any -> lake.history().table(input, run));
      if (seen.isEmpty()) {
        kind = Change.Kind.UNKNOWN;
      } else if (kind != Change.Kind.REPLACED) {
        String definition = published.orElseThrow().basis().definition();
        boolean isAlike = seen.get().basis().definition().equals(definition);
        kind = isAlike ? Change.Kind.UPDATED : Change.Kind.REPLACED;
      }
    }
    InputVersions its = seen.map(TableRecord::inputs).orElse(InputVersions.NONE);
    List<String> sources = requireNonNull(sourcesOf.get(input));
    return new Change(
        kind, Change.segmentsOf(Lists.transform(sources, name -> ofSource(name, its))));
  }
}
