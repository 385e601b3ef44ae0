package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.maintenance.Inspection;
import dev.lakehouse.app.internal.maintenance.Repair;
import dev.lakehouse.app.internal.print.DamagePrinter;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "repair",
    description =
        "Mends a damaged lake from what survives. Damaged files are set aside, never deleted.")
final class RepairCommand implements Callable<Integer> {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Option(names = "--dry-run", description = "Says what it would do, and changes nothing.")
  private boolean dryRun;

  @Mixin private final InputOptions inputs = new InputOptions();
  @Mixin private final SparkOptions spark = new SparkOptions();

  RepairCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    PipelineFile file = target.load(context);
    PipelineSpec pipeline = inputs.applyTo(target.pipeline(file));
    if (dryRun) {
      Map<Damage, String> remedies = new Inspection(pipeline, /* deep= */ true).run().remedies();
      DamagePrinter.print(remedies, context.out());
      context
          .out()
          .println(
              remedies.isEmpty()
                  ? "There is nothing to repair."
                  : "\nNothing was changed. Leave out --dry-run to do this.");
      return Cli.DONE;
    }
    Repair repair;
    try (Progress progress = new Progress(context)) {
      repair =
          Repair.run(
              file, pipeline, spark.sessions(context), spark.onCluster(), progress.observer());
    }
    print(repair);
    return repair.losses().isEmpty() ? Cli.DONE : Cli.FAILED;
  }

  private void print(Repair repair) {
    PrintWriter out = context.out();
    if (repair.mended().isEmpty()) {
      out.println("There is nothing to repair.");
      return;
    }
    DamagePrinter.print(repair.mended(), out);
    out.println();
    repair
        .tables()
        .run()
        .ifPresent(
            run -> {
              run.warnings().forEach(warning -> context.err().println("Warning: " + warning));
              List<String> rebuilt = repair.tables().rebuilt();
              out.println(
                  "Run "
                      + run.run()
                      + " published the mended tables."
                      + (rebuilt.isEmpty()
                          ? ""
                          : " Built again: " + String.join(", ", rebuilt) + "."));
            });
    repair.aside().ifPresent(folder -> out.println("What was set aside is in " + folder));
    if (repair.losses().isEmpty()) {
      out.println(
          "The lake is mended. To bring it up to date: "
              + inputs.commands(context, target).line("run"));
    } else {
      out.flush();
      context.err().println("Not everything could be recovered.");
      repair.losses().forEach(context.err()::println);
    }
  }
}
