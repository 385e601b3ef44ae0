package dev.lakehouse.app.internal.cli;

import dev.lakehouse.core.internal.pipeline.Pipeline;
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
          "Takes the lake as it is, though another pipeline wrote it or a source or file seems renamed.")
  private boolean adopts;

  Pipeline applyTo(Pipeline pipeline) {
    return inputs.applyTo(adopts ? pipeline.adopting() : pipeline);
  }

  boolean fullRefresh() {
    return fullRefresh;
  }

  InputOptions inputs() {
    return inputs;
  }
}
