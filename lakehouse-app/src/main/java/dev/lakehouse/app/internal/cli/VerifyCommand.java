package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.DamagePrinter;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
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
    Lakehouse lakehouse = target.lakehouse(context);
    VerifyResult result = deep ? lakehouse.verifyDeep() : lakehouse.verify();
    PrintWriter out = context.out();
    if (json) {
      out.println(DamagePrinter.json(result, lakehouse.lake()));
    } else if (result.isSound()) {
      result.notes().forEach(out::println);
      out.println(
          "The lake is sound"
              + (deep ? "." : ", by the names and sizes of its files. --deep reads them."));
    } else {
      DamagePrinter.print(result.damage(), out);
      out.println(
          "\nThe lake is damaged in "
              + Words.count(result.damage().size(), "place")
              + ". To mend it: "
              + target.suggest(context, "repair"));
    }
    return result.isSound() ? Cli.DONE : Cli.FAILED;
  }
}
