package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.RepairResult;
import dev.lakehouse.app.result.VerifyResult;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "repair",
    description =
        "Mends a damaged lake from what survives. Damaged files are set aside, never deleted.")
final class RepairCommand extends InputCommand implements Callable<Integer> {
  @Option(names = "--dry-run", description = "Says what it would do, and changes nothing.")
  private boolean dryRun;

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse();
    if (dryRun) {
      List<VerifyResult.Damaged> remedies = lakehouse.verifyDeep().damage();
      VerifyCommand.print(remedies, out());
      println(
          remedies.isEmpty()
              ? "There is nothing to repair."
              : "\nNothing was changed. Leave out --dry-run to do this.");
      return Cli.DONE;
    }
    RepairResult repair = withProgress(lakehouse, Lakehouse::repair);
    print(repair);
    return repair.losses().isEmpty() ? Cli.DONE : Cli.FAILED;
  }

  private void print(RepairResult repair) {
    if (repair.mended().isEmpty()) {
      println("There is nothing to repair.");
      return;
    }
    VerifyCommand.print(repair.mended(), out());
    println("");
    repair.warnings().forEach(this::warn);
    String rebuilt =
        repair.rebuilt().isEmpty()
            ? ""
            : " Built again: " + String.join(", ", repair.rebuilt()) + ".";
    repair
        .run()
        .ifPresent(run -> println("Run " + run + " published the mended tables." + rebuilt));
    repair.aside().ifPresent(folder -> println("What was set aside is in " + folder));
    if (repair.losses().isEmpty()) {
      println("The lake is mended. To bring it up to date: " + suggest("run"));
    } else {
      out().flush();
      err().println("Not everything could be recovered.");
      repair.losses().forEach(err()::println);
    }
  }
}
