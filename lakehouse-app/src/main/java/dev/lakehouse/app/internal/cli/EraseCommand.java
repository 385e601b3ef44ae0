package dev.lakehouse.app.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.lakehouse.app.EraseOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.ReceiptPrinter;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.app.result.ForgetResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "erase",
    description =
        "Takes a person's records out of all that the lake holds, for good, and keeps them out.")
final class EraseCommand extends PipelineCommand implements Callable<Integer> {
  @Parameters(
      index = "1..*",
      paramLabel = "KIND=VALUE",
      description =
          "A subject, by the word that its columns have in identifies, as in customer=C0042. Without one, it finishes an erasure that was killed.")
  private String[] subjects = {};

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "A file with one KIND=VALUE on each line.")
  private @Nullable String list;

  @Option(names = "--dry-run", description = "Lists what would go, and changes nothing.")
  private boolean dryRun;

  @Option(names = "--yes", description = "Does not ask first.")
  private boolean yes;

  @Option(
      names = "--forget",
      description = "Lets these subjects land again. Nothing that was erased comes back by itself.")
  private boolean forgets;

  @Option(names = "--json", description = "Prints the receipt as one JSON object.")
  private boolean json;

  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse(spark);
    EraseOptions options = EraseOptions.subjects(subjects);
    options = list == null ? options : options.file(list);
    EraseOptions all = dryRun ? options.dryRun() : options;
    if (forgets) {
      print(lakehouse.forget(all));
      return Cli.DONE;
    }
    if (!dryRun && !yes && !context().terminal()) {
      throw LakehouseException.invalid(
          "An erasure cannot be undone, and there is no terminal to ask on. See what would go with --dry-run, and then add --yes.");
    }
    Optional<EraseResult> receipt =
        withProgress(lakehouse, it -> it.erase(all, found -> yes || asks(found)));
    if (receipt.isEmpty()) {
      err().println("Nothing was erased.");
      return Cli.FAILED;
    }
    if (json) {
      println(ReceiptPrinter.json(receipt.get(), !dryRun));
    } else {
      ReceiptPrinter.print(receipt.get(), !dryRun, out());
    }
    return Cli.DONE;
  }

  private void print(ForgetResult result) {
    boolean knew = result.wereKeptOut();
    if (json) {
      println(
          JsonNodeFactory.instance
              .objectNode()
              .put("status", !knew ? "unknown" : dryRun ? "dry_run" : "forgotten")
              .put("subjects", result.subjects()));
    } else if (knew) {
      println(
          (dryRun ? "The lake would no longer keep " : "The lake no longer keeps ")
              + Words.count(result.subjects(), "subject")
              + " out. Their records land with any file that is new or changes.");
    } else {
      println("The lake keeps none of these subjects out.");
    }
  }

  private boolean asks(EraseResult found) {
    ReceiptPrinter.print(found, /* isDone= */ false, err());
    err().append("\nThis cannot be undone. Type yes to erase: ").flush();
    try {
      String answer = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
      return answer != null && answer.strip().equalsIgnoreCase("yes");
    } catch (IOException unanswered) {
      return false;
    }
  }
}
