package dev.lakehouse.app;

import dev.lakehouse.app.internal.diffing.Diff;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What {@code diff} compares. By default it is the next run with the last. Each method gives a
 * changed copy.
 */
public final class DiffOptions extends Options<DiffOptions> {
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
    return with(copy -> copy.tables = plus(tables, names));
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
    Diff diff = new Diff(call, name -> named.isEmpty() || named.contains(name));
    return run == null && against == null
        ? diff.ofNextRun(next.requestFor(pipeline), checks)
        : diff.ofRuns(run, against);
  }
}
