package dev.lakehouse.app.internal.describing;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.RecordedRun.SourceState;
import dev.lakehouse.app.result.RecordedRun.TableState;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Gives the run log to callers, without its stored form's versions and hashes. */
public final class History {
  private static final String HIDDEN_FINDING = "hidden, since it may quote a sensitive value";

  private History() {}

  /** Each record is read only when the stream comes to it. */
  public static Stream<RecordedRun> newestFirst(Path lake) {
    return Lake.at(lake).runs().newestFirst().map(run -> of(run, /* hides= */ false));
  }

  /** {@code hides} leaves out the sentences, which may quote values that have become sensitive. */
  static RecordedRun of(RunRecord run, boolean hides) {
    RunRecord.Pace pace = run.pace();
    return new RecordedRun(
        run.run(),
        RecordedRun.Status.valueOf(run.status().name()),
        Instant.parse(run.started()),
        Duration.ofMillis(run.millis()),
        run.restores(),
        pace == null ? null : pace.rows(),
        pace == null ? null : pace.rowsPerSecond(),
        ImmutableMap.copyOf(Maps.transformValues(run.sources(), source -> stateOf(source, hides))),
        ImmutableMap.copyOf(Maps.transformValues(run.tables(), History::stateOf)),
        run.tables().keySet().stream().filter(table -> hasChanged(table, run)).toList(),
        run.checks().stream().map(check -> checkOf(check, hides)).toList(),
        hides && !run.problems().isEmpty()
            ? List.of("The reasons may quote sensitive values. The command history has them.")
            : run.problems(),
        hides ? List.of() : run.warnings());
  }

  private static RecordedRun.Check checkOf(RunRecord.Check check, boolean hides) {
    String miss = hides && check.miss() != null ? HIDDEN_FINDING : check.miss();
    return new RecordedRun.Check(check.table(), check.rule(), check.blocks(), miss);
  }

  private static SourceState stateOf(RunRecord.SourceRecord source, boolean hides) {
    Map<String, String> skipped = hides ? Map.of() : source.skipped();
    return new SourceState(
        source.files(), source.bytes(), source.landed(), skipped, source.erased());
  }

  private static TableState stateOf(RunRecord.TableRecord table) {
    return new TableState(
        table.version() == null ? null : table.version().layer(),
        table.builtInRun(),
        Duration.ofMillis(table.millis()),
        table.rows(),
        table.files(),
        table.bytes(),
        table.account() == null ? null : table.account().withoutValues(),
        table.window());
  }

  private static boolean hasChanged(String name, RunRecord run) {
    RunRecord.TableRecord table = requireNonNull(run.tables().get(name));
    boolean isNew =
        table.builtInRun() == run.run()
            || run.restores() != null
            || Objects.equals(table.optimizedInRun(), run.run());
    return run.status() == RunRecord.Status.PUBLISHED
        && isNew
        && !Table.isInternal(name)
        && (table.account() != null
            || run.tables().keySet().stream()
                .map(SilverTable::quarantineOf)
                .noneMatch(name::equals));
  }
}
