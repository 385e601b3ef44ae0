package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.maintenance.Rollback;
import dev.lakehouse.core.internal.lake.RunRecord;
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
    RunRecord record =
        Rollback.apply(target.pipeline(target.load(context)), to, spark.sessions(context));
    record.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    context.out().println("Run " + record.run() + " brought back the tables of run " + to + ".");
    context
        .out()
        .println(
            "The next run applies the pipeline file and all of bronze again, so first mend the pipeline, or take back the input at fault with retract FILE --run N.");
    context.out().println("See what it would do: " + target.suggest(context, "plan"));
  }
}
