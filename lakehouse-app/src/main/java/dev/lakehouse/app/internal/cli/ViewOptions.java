package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.Snapshot;
import dev.lakehouse.app.internal.print.RowFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The arguments of every command that prints rows from the lake. */
final class ViewOptions {
  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), csv, or json with one object a line.")
  RowFormat format = RowFormat.TABLE;

  @Option(
      names = "--run",
      paramLabel = "N",
      description = "Reads the tables of this run, or the quarantine of this blocked run.")
  private @Nullable Long run;

  Snapshot snapshot(Lakehouse lakehouse, Subcommand command) {
    if (run != null) {
      return lakehouse.snapshot(run);
    }
    Snapshot snapshot = lakehouse.snapshot();
    snapshot.caveat().ifPresent(command.err()::println);
    return snapshot;
  }
}
