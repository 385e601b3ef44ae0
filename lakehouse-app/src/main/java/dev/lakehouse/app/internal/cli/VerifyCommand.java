package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.maintenance.Inspection;
import dev.lakehouse.app.internal.print.DamagePrinter;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "verify",
    description = "Checks the lake's files against each other. Exits with 1 if any is damaged.")
final class VerifyCommand implements Callable<Integer> {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Option(
      names = "--deep",
      description =
          "Also reads every bronze copy and data file through, and holds it to its checksums.")
  private boolean deep;

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  VerifyCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    Inspection inspection = new Inspection(target.pipeline(target.load(context)), deep);
    Inspection.Result result = inspection.run();
    Map<Damage, String> remedies = result.remedies();
    PrintWriter out = context.out();
    if (json) {
      out.println(DamagePrinter.json(result, inspection.lake()));
    } else if (remedies.isEmpty()) {
      result.notes().forEach(out::println);
      out.println(
          "The lake is sound"
              + (deep ? "." : ", by the names and sizes of its files. --deep reads them."));
    } else {
      DamagePrinter.print(remedies, out);
      out.println(
          "\nThe lake is damaged in "
              + Words.count(remedies.size(), "place")
              + ". To mend it: "
              + target.suggest(context, "repair"));
    }
    return remedies.isEmpty() ? Cli.DONE : Cli.FAILED;
  }
}
