package dev.lakehouse.app.internal.cli;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.RunOptions;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The arguments that decide what a run has to do. */
final class WorkOptions {
  @Mixin private final InputOptions inputs = new InputOptions();

  @Option(names = "--full-refresh", description = "Rebuilds every table from bronze.")
  private boolean fullRefresh;

  @Option(
      names = "--adopt",
      description =
          "Takes the lake as it is, though another pipeline wrote it, a source or file seems renamed, or a topic has lost records.")
  private boolean adopts;

  @Option(
      names = "--refresh",
      paramLabel = "TABLE",
      description = "Rebuilds this table, and brings those that read it up to date. Repeatable.")
  private List<String> refreshed = new ArrayList<>();

  @Option(
      names = "--reread",
      paramLabel = "SOURCE",
      description =
          "Reads this database, topic or Delta table from its start, in place of what has landed. Repeatable.")
  private List<String> reread = new ArrayList<>();

  RunOptions options() {
    RunOptions options =
        RunOptions.defaults()
            .refresh(refreshed.toArray(String[]::new))
            .reread(reread.toArray(String[]::new));
    options = fullRefresh ? options.fullRefresh() : options;
    return adopts ? options.adopt() : options;
  }

  PipelineSpec applyTo(PipelineSpec pipeline) {
    return inputs.applyTo(adopts ? pipeline.adopting() : pipeline);
  }

  Refresh refresh(PipelineSpec pipeline) {
    return new Refresh(
        fullRefresh,
        refreshed.stream()
            .map(name -> pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow().name())
            .collect(toImmutableSet()),
        reread.stream()
            .map(name -> rereadable(pipeline.requireSource(name)))
            .collect(toImmutableSet()));
  }

  InputOptions inputs() {
    return inputs;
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
