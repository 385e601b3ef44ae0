package dev.lakehouse.app.internal.running;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Whether a planned run has anything to do. {@code run}, {@code plan} and a watch all go by it.
 *
 * @param isPending whether a table, an exported file or the files of a source change
 * @param republishes why the last run's record cannot stand, even if its tables can
 */
public record Work(boolean isPending, Optional<String> republishes) {
  static Work of(RunLog runs, Plan plan, Exports exports) {
    return new Work(
        changesWhatReadersGet(plan, exports) || !plan.lake().changedSources().isEmpty(),
        outdated(runs, plan));
  }

  /**
   * New files count only in a source that no table reads, since they may be what holds a table
   * back.
   */
  static boolean changesWhatReadersGet(Plan plan, Exports exports) {
    return !plan.steps().isEmpty()
        || !plan.dropped().isEmpty()
        || !exports.areUpToDate()
        || plan.lake().changedSources().stream()
            .anyMatch(source -> plan.pipeline().downstreamOf(Set.of(source)).isEmpty());
  }

  boolean isNone() {
    return !isPending && republishes.isEmpty();
  }

  private static Optional<String> outdated(RunLog runs, Plan plan) {
    Optional<RunRecord> found = runs.last();
    if (found.isEmpty()) {
      return Optional.of("the lake has no run yet");
    }
    RunRecord last = found.get();
    // A run of optimize does not settle the blocked or failed run before it.
    RunRecord attempt = last.operation().isMaintenance() ? runs.lastAttempt().orElseThrow() : last;
    if (attempt.status() != RunRecord.Status.PUBLISHED) {
      return Optional.of("run " + attempt.run() + " did not publish");
    }
    if (Redaction.isStale(plan.pipeline(), last) && !plan.mixesDefinitions()) {
      return Optional.of("the sensitive columns have changed");
    }
    return contents(plan.sources()).equals(contents(last.sources()))
        ? Optional.empty()
        : Optional.of("the sources have changed");
  }

  private static Map<String, String> contents(Map<String, SourceRecord> sources) {
    return Maps.transformValues(sources, SourceRecord::content);
  }
}
