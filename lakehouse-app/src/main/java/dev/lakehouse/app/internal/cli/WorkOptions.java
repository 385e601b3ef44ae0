package dev.lakehouse.app.internal.cli;

import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The arguments that decide what a run has to do. */
final class WorkOptions {
  @Mixin private final InputOptions inputs = new InputOptions();

  @Option(names = "--full-refresh", description = "Rebuilds every table from bronze.")
  private boolean fullRefresh;

  boolean fullRefresh() {
    return fullRefresh;
  }

  InputOptions inputs() {
    return inputs;
  }
}
