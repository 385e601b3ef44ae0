package dev.lakehouse.app;

import com.google.common.base.Suppliers;
import dev.lakehouse.app.internal.diffing.Diff;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What {@code diff} compares. By default it is the next run with the last. Each method gives a
 * changed copy.
 */
public final class DiffOptions {
  private List<String> tables = List.of();
  private @Nullable Long run;
  private @Nullable Long against;
  private boolean checks;
  private RunOptions next = RunOptions.defaults();

  private DiffOptions() {}

  public static DiffOptions defaults() {
    return new DiffOptions();
  }

  /** Only these tables, and those beside them, such as their quarantines. */
  public DiffOptions tables(String... names) {
    return with(copy -> copy.tables = RunOptions.plus(tables, names));
  }

  /** Shows what this recorded run changed, in place of the next. */
  public DiffOptions run(long number) {
    return with(copy -> copy.run = number);
  }

  /**
   * Compares with this run, in place of the published one before. Without {@link #run}, the later
   * one is the last published.
   */
  public DiffOptions against(long number) {
    return with(copy -> copy.against = number);
  }

  /** Also tries the other tables that could block the next run. */
  public DiffOptions check() {
    return with(copy -> copy.checks = true);
  }

  /** The options that the next run would have. */
  public DiffOptions nextRun(RunOptions options) {
    return with(copy -> copy.next = options);
  }

  DiffResult diff(Lakehouse lakehouse) {
    Invocation call = lakehouse.call(next);
    PipelineSpec pipeline = call.pipeline();
    Set<String> named = new HashSet<>();
    for (String given : tables) {
      String name = pipeline.requireOutput(given);
      named.addAll(
          pipeline
              .writerOf(name)
              .filter(table -> table.name().equals(name))
              .<List<String>>map(Table::outputs)
              .orElse(List.of(name)));
    }
    Predicate<String> wanted = name -> named.isEmpty() || named.contains(name);

    if (run != null || against != null) {
      return ofRuns(call, wanted);
    }
    try (DryRun staged = call.dryRun(next.refreshOf(pipeline))) {
      return Diff.ofNextRun(pipeline, staged, wanted, checks);
    }
  }

  private DiffResult ofRuns(Invocation call, Predicate<String> wanted) {
    PipelineSpec pipeline = call.pipeline();
    RunLog log = Lake.at(pipeline.lake()).runs();
    RunRecord later = run == null ? LakeView.latest(pipeline).record() : log.require(run);
    Optional<RunRecord> earlier =
        against == null
            ? log.newestFirst()
                .filter(
                    each -> each.run() < later.run() && each.status() == RunRecord.Status.PUBLISHED)
                .findFirst()
            : Optional.of(log.require(against));
    return Diff.ofRuns(
        pipeline,
        earlier,
        later,
        wanted,
        Suppliers.memoize(() -> LakeQuery.session(call.sessions().get())));
  }

  private DiffOptions with(Consumer<DiffOptions> change) {
    DiffOptions copy = new DiffOptions();
    copy.tables = tables;
    copy.run = run;
    copy.against = against;
    copy.checks = checks;
    copy.next = next;
    change.accept(copy);
    return copy;
  }
}
