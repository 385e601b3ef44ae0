package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.DamagePrinter;
import dev.lakehouse.app.result.RepairResult;
import dev.lakehouse.app.result.VerifyResult;
import java.io.PrintWriter;
import java.util.List;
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
    Lakehouse lakehouse = spark.applyTo(inputs.applyTo(target.lakehouse(context)), context);
    if (dryRun) {
      List<VerifyResult.Damaged> remedies = lakehouse.verifyDeep().damage();
      DamagePrinter.print(remedies, context.out());
      context
          .out()
          .println(
              remedies.isEmpty()
                  ? "There is nothing to repair."
                  : "\nNothing was changed. Leave out --dry-run to do this.");
      return Cli.DONE;
    }
    RepairResult repair;
    try (Progress progress = new Progress(context)) {
      repair = lakehouse.withListener(progress).repair();
    }
    print(repair);
    return repair.losses().isEmpty() ? Cli.DONE : Cli.FAILED;
  }

  private void print(RepairResult repair) {
    PrintWriter out = context.out();
    if (repair.mended().isEmpty()) {
      out.println("There is nothing to repair.");
      return;
    }
    DamagePrinter.print(repair.mended(), out);
    out.println();
    repair.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    repair
        .run()
        .ifPresent(
            run -> {
              List<String> rebuilt = repair.rebuilt();
              out.println(
                  "Run "
                      + run
                      + " published the mended tables."
                      + (rebuilt.isEmpty()
                          ? ""
                          : " Built again: " + String.join(", ", rebuilt) + "."));
            });
    repair.aside().ifPresent(folder -> out.println("What was set aside is in " + folder));
    if (repair.losses().isEmpty()) {
      out.println(
          "The lake is mended. To bring it up to date: "
              + inputs.commands(context, target).apply("run", List.of()));
    } else {
      out.flush();
      context.err().println("Not everything could be recovered.");
      repair.losses().forEach(context.err()::println);
    }
  }
}
