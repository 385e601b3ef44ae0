package dev.lakehouse.app;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * What a run has to do beyond the usual, for {@code run}, {@code watch}, {@code plan} and {@code
 * diff}. Each method gives a changed copy.
 */
public final class RunOptions {
  private boolean isFull;
  private boolean adopts;
  private List<String> refreshed = List.of();
  private List<String> reread = List.of();

  private RunOptions() {}

  public static RunOptions defaults() {
    return new RunOptions();
  }

  /** Rebuilds every table from bronze. */
  public RunOptions fullRefresh() {
    return with(copy -> copy.isFull = true);
  }

  /** Also rebuilds these tables, and brings their readers up to date. */
  public RunOptions refresh(String... tables) {
    return with(copy -> copy.refreshed = plus(refreshed, tables));
  }

  /**
   * Also reads these databases, topics or Delta tables from their start, in place of what has
   * landed.
   */
  public RunOptions reread(String... sources) {
    return with(copy -> copy.reread = plus(reread, sources));
  }

  /**
   * Takes the lake as it is, though another pipeline wrote it, a source or file seems renamed, or a
   * topic has lost records.
   */
  public RunOptions adopt() {
    return with(copy -> copy.adopts = true);
  }

  PipelineSpec applyTo(PipelineSpec pipeline) {
    return adopts ? pipeline.adopting() : pipeline;
  }

  /** Throws for a name that the pipeline does not have. */
  Refresh refreshOf(PipelineSpec pipeline) {
    return new Refresh(
        isFull,
        refreshed.stream()
            .map(name -> pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow().name())
            .collect(toImmutableSet()),
        reread.stream()
            .map(name -> rereadable(pipeline.requireSource(name)))
            .collect(toImmutableSet()));
  }

  static List<String> plus(List<String> names, String... more) {
    return Stream.concat(names.stream(), List.of(more).stream()).toList();
  }

  private static String rereadable(SourceSpec source) {
    if (source.upstream().isEmpty()) {
      throw LakehouseException.invalid(
          "Source "
              + quote(source.name())
              + " reads files, which land whenever they change. To build its tables again, use --full-refresh.");
    }
    return source.name();
  }

  private RunOptions with(Consumer<RunOptions> change) {
    RunOptions copy = new RunOptions();
    copy.isFull = isFull;
    copy.adopts = adopts;
    copy.refreshed = refreshed;
    copy.reread = reread;
    change.accept(copy);
    return copy;
  }
}
