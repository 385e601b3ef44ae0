package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.VacuumOptions;
import dev.lakehouse.app.result.VacuumResult;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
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
    VacuumOptions options = VacuumOptions.defaults().retain(span("--retain", retain, "12h or 30d"));
    options = dryRun ? options.dryRun() : options;
    Lakehouse lakehouse = lakehouse();
    VacuumResult vacuum = lakehouse.vacuum(force ? options.force() : options);
    if (vacuum.paths().isEmpty()) {
      println("There is nothing to free.");
      return;
    }
    if (dryRun) {
      Path lake = lakehouse.lake();
      vacuum.paths().forEach(file -> println(Words.printable(lake.relativize(file).toString())));
    }
    long oldest = vacuum.oldestRun();
    println(
        (dryRun ? "Would free " : "Freed ")
            + Words.bytes(vacuum.bytes())
            + " in "
            + Words.count(vacuum.paths().size(), "place")
            + (oldest > 0 ? ". The runs from " + oldest + " on keep their tables." : "."));
  }
}
