package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.VacuumOptions;
import dev.lakehouse.app.result.VacuumResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "vacuum",
    description =
        "Frees old table versions and a crash's leftovers. Never touches bronze or the current run.")
final class VacuumCommand extends PipelineCommand implements Runnable {
  @Option(
      names = "--retain",
      paramLabel = "TIME",
      description =
          "Keeps every run that was the current one within this time, as in 12h or 30d. Default: 7d.")
  private String retain = "7d";

  @Option(names = "--dry-run", description = "Lists what would go, and deletes nothing.")
  private boolean dryRun;

  @Option(
      names = "--force",
      description =
          "Allows a --retain of less than an hour, which can break a query that is under way.")
  private boolean force;

  @Override
  public void run() {
    Duration retention =
        Spans.parse(retain)
            .orElseThrow(
                () ->
                    LakehouseException.invalid(
                        "--retain "
                            + Words.quote(retain)
                            + " is not a length of time. Write one like 12h or 30d."));
    VacuumOptions options = VacuumOptions.defaults().retain(retention);
    options = dryRun ? options.dryRun() : options;
    Lakehouse lakehouse = lakehouse();
    VacuumResult vacuum = lakehouse.vacuum(force ? options.force() : options);
    if (dryRun) {
      vacuum
          .paths()
          .forEach(path -> println(Words.printable(lakehouse.lake().relativize(path).toString())));
    }
    println(
        vacuum.paths().isEmpty()
            ? "There is nothing to free."
            : (dryRun ? "Would free " : "Freed ")
                + Words.bytes(vacuum.bytes())
                + " in "
                + Words.count(vacuum.paths().size(), "place")
                + "."
                + (vacuum.oldestRun() > 0
                    ? " The runs from " + vacuum.oldestRun() + " on keep their tables."
                    : ""));
  }
}
