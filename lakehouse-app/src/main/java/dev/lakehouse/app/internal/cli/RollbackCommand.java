package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.result.RollbackResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "rollback",
    description = "Brings back the tables and exports of an earlier run, all together.")
final class RollbackCommand implements Runnable {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Option(
      names = "--to",
      paramLabel = "N",
      required = true,
      description = "A published run, as history numbers them.")
  private long to;

  @Mixin private final SparkOptions spark = new SparkOptions();

  RollbackCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    RollbackResult result = spark.applyTo(target.lakehouse(context), context).rollback(to);
    result.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    context.out().println("Run " + result.run() + " brought back the tables of run " + to + ".");
    context
        .out()
        .println(
            "The next run applies the pipeline file and all of bronze again, so first mend the pipeline, or take back the input at fault with retract FILE --run N.");
    context.out().println("See what it would do: " + target.suggest(context, "plan"));
  }
}
