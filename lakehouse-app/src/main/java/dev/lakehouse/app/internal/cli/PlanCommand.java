package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.PlanPrinter;
import dev.lakehouse.app.result.PlanResult;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "plan",
    description = "Says what a run would do, and why. Writes nothing, and starts no Spark.")
final class PlanCommand extends PipelineCommand implements Callable<Integer> {
  @Mixin private final WorkOptions work = new WorkOptions();

  @Option(names = "--json", description = "Prints the plan as one JSON object.")
  private boolean json;

  @Option(
      names = "--check",
      description =
          "Exits 3 if the run would stop. It starts Spark to try the tables that have expectations.")
  private boolean checks;

  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse(work.inputs(), spark);
    PlanResult plan =
        checks ? lakehouse.planAndCheck(work.options()) : lakehouse.plan(work.options());
    PlanPrinter printer = new PlanPrinter(plan);
    if (json) {
      println(printer.json());
    } else {
      printer.print(out(), err());
    }
    return checks && !plan.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }
}
