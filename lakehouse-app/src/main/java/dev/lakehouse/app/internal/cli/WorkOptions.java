package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.RunOptions;
import picocli.CommandLine.Option;

/** The arguments that decide what a run has to do. */
final class WorkOptions {

  @Option(
      names = "--select",
      paramLabel = "NAME",
      description =
          "Runs only this table and all that it reads. NAME+ adds its readers, and tag:TAG names tables by their tags. Repeatable.")
  private String[] selected = {};

  @Option(
      names = "--keep-going",
      description = "Publishes every table that depends on no blocked or failed table or source.")
  private boolean keepsGoing;

  @Option(
      names = "--from-production",
      description =
          "With --env: starts from production's last published run, without input, and builds only what differs.")
  private boolean isFromProduction;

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
  private String[] refreshed = {};

  @Option(
      names = "--reread",
      paramLabel = "SOURCE",
      description =
          "Reads this database, topic or Delta table from its start, in place of what has landed. Repeatable.")
  private String[] reread = {};

  RunOptions options() {
    RunOptions options = RunOptions.defaults().select(selected).refresh(refreshed).reread(reread);
    options = keepsGoing ? options.keepGoing() : options;
    options = isFromProduction ? options.fromProduction() : options;
    options = fullRefresh ? options.fullRefresh() : options;
    return adopts ? options.adopt() : options;
  }
}
