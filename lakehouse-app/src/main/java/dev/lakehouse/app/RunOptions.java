package dev.lakehouse.app;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.ProductionStart;
import dev.lakehouse.app.internal.running.Selector;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Set;

/**
 * What a run has to do beyond the usual, for {@code run}, {@code watch}, {@code plan} and {@code
 * diff}. Each method gives a changed copy.
 */
public final class RunOptions extends Options<RunOptions> {
  private boolean isFull;
  private boolean adopts;
  private boolean keepsGoing;
  private boolean isFromProduction;
  private List<String> selected = List.of();
  private List<String> refreshed = List.of();
  private List<String> reread = List.of();

  private RunOptions() {}

  public static RunOptions defaults() {
    return new RunOptions();
  }

  /**
   * Runs only a part of the pipeline. {@code NAME} is a table or source with all that it reads,
   * {@code NAME+} also its readers, and {@code tag:TAG} each table with that tag. Other sources are
   * not asked, and other tables stay as they are.
   */
  public RunOptions select(String... patterns) {
    return with(copy -> copy.selected = plus(selected, patterns));
  }

  /**
   * Publishes every table that depends on no blocked or failed table or source. A failure of those
   * is then not thrown: see {@link RunResult#status} and {@link RunResult#heldBack}.
   */
  public RunOptions keepGoing() {
    return with(copy -> copy.keepsGoing = true);
  }

  /**
   * Starts an environment from production's last published run, and builds what differs. It copies
   * no data, and asks for no input that production has.
   */
  public RunOptions fromProduction() {
    return with(copy -> copy.isFromProduction = true);
  }

  /** Rebuilds every selected table from bronze. */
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

  /** Returns the pipeline for a command that commits nothing. */
  PipelineSpec forPreview(PipelineSpec pipeline) {
    return isFromProduction
        ? new ProductionStart(pipeline.withAdopts(adopts)).preview()
        : pipeline.withAdopts(adopts);
  }

  /**
   * Returns the pipeline for a run, once its environment has started from production if that is
   * asked for.
   */
  PipelineSpec start(PipelineSpec pipeline, RunListener listener) {
    if (isFromProduction) {
      requestFor(pipeline);
      new ProductionStart(pipeline.withAdopts(adopts)).apply(listener);
    }
    return pipeline.withAdopts(adopts);
  }

  /** Throws for a name that the pipeline does not have. */
  RunRequest requestFor(PipelineSpec pipeline) {
    Set<String> leftOut = Selector.leftOut(pipeline, selected);
    RunRequest request =
        new RunRequest(
            isFull,
            refreshed.stream()
                .map(name -> pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow().name())
                .collect(toImmutableSet()),
            reread.stream()
                .map(name -> rereadable(pipeline.requireSource(name)))
                .collect(toImmutableSet()),
            leftOut,
            keepsGoing,
            isFromProduction);
    if (isFromProduction && !reread.isEmpty()) {
      throw LakehouseException.invalid(
          "--from-production takes no input, so it does not go with --reread. Run twice.");
    }
    Set<String> unselected =
        Sets.intersection(Sets.union(request.tables(), request.reread()), leftOut);
    if (!unselected.isEmpty()) {
      throw LakehouseException.invalid(
          "--select leaves out "
              + Words.some(unselected)
              + ", which --refresh or --reread names. Select it too.");
    }
    return request;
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
}
