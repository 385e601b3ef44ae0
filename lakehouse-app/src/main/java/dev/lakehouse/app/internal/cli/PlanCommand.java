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
final class PlanCommand implements Callable<Integer> {
  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();
  @Mixin private final WorkOptions work = new WorkOptions();

  @Option(names = "--json", description = "Prints the plan as one JSON object.")
  private boolean json;

  @Option(
      names = "--check",
      description =
          "Exits 3 if the run would stop. It starts Spark to try the tables that have expectations.")
  private boolean checks;

  @Mixin private final SparkOptions spark = new SparkOptions();

  PlanCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    Lakehouse lakehouse = spark.applyTo(work.inputs().applyTo(target.lakehouse(context)), context);
    PlanResult plan =
        checks ? lakehouse.planAndCheck(work.options()) : lakehouse.plan(work.options());
    PlanPrinter printer = new PlanPrinter(plan);
    if (json) {
      context.out().println(printer.json());
    } else {
      printer.print(context.out(), context.err());
    }
    return checks && !plan.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }
}
