package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.result.RollbackResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rollback",
    description = "Brings back the tables and exports of an earlier run, all together.")
final class RollbackCommand extends SparkCommand implements Runnable {
  @Option(
      names = "--to",
      paramLabel = "N",
      required = true,
      description = "A published run, as history numbers them.")
  private long to;

  @Override
  public void run() {
    RollbackResult result = lakehouse().rollback(to);
    result.warnings().forEach(this::warn);
    println("Run " + result.run() + " brought back the tables of run " + to + ".");
    println(
        "The next run applies the pipeline file and all of bronze again, so first mend the pipeline, or take back the input at fault with retract FILE --run N.");
    println("See what it would do: " + suggest("plan"));
  }
}
