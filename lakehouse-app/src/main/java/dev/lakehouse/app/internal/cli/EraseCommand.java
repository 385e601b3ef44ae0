package dev.lakehouse.app.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.EraseOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.app.result.ForgetResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "erase",
    description =
        "Takes a person's records out of all that the lake holds, for good, and keeps them out.")
final class EraseCommand extends SparkCommand implements Callable<Integer> {
  private static final int MOST_FILES = 3;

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

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse();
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
      ObjectNode status = Json.object().put("status", dryRun ? "dry_run" : "erased");
      println(status.put("records", receipt.get().records()).setAll(Json.of(receipt.get())));
    } else {
      print(receipt.get(), !dryRun, out());
    }
    return Cli.DONE;
  }

  private void print(ForgetResult result) {
    boolean knew = result.wereKeptOut();
    if (json) {
      String status = !knew ? "unknown" : dryRun ? "dry_run" : "forgotten";
      println(Json.object().put("status", status).put("subjects", result.subjects()));
    } else if (knew) {
      println(
          (dryRun ? "The lake would no longer keep " : "The lake no longer keeps ")
              + Words.count(result.subjects(), "subject")
              + " out. Their records land with any file that is new or changes.");
    } else {
      println("The lake keeps none of these subjects out.");
    }
  }

  private static void print(EraseResult receipt, boolean isDone, PrintWriter out) {
    receipt.lakes().forEach(lake -> print(lake, isDone, out));
    if (receipt.subjects() > 0) {
      out.println(
          "The lake %s a salted hash of %s, and drops such records while they land.\n"
              .formatted(
                  isDone ? "keeps" : "would keep", Words.count(receipt.subjects(), "subject")));
    }
    out.println("Outside the reach of erase:");
    receipt.outOfReach().forEach(sentence -> out.println("  " + sentence));
  }

  private static void print(EraseResult.OfLake lake, boolean isDone, PrintWriter out) {
    String erased = (isDone ? "Erased " : "Would erase ") + Words.count(lake.records(), "record");
    String run = lake.run() == null ? "" : ", as run " + lake.run();
    out.println(erased + " from " + lake.lake() + run + ".");
    for (Map.Entry<String, Long> source : lake.sources().entrySet()) {
      String label =
          "  Bronze " + source.getKey() + ", " + Words.count(source.getValue(), "record");
      list(out, label, files(lake.files().getOrDefault(source.getKey(), Map.of())));
    }
    list(out, "  Tables built anew, without their earlier versions", lake.rebuilt());
    list(out, "  Unpublished tables deleted", lake.deleted());
    list(out, "  Exports written again", lake.exports());
    list(out, "  Also deleted", lake.cleared());
    if (!lake.lostRuns().isEmpty()) {
      long first = lake.lostRuns().get(0);
      long last = lake.lostRuns().get(lake.lostRuns().size() - 1);
      out.println(
          "  %s can no longer be read for these tables, or rolled back to. The run log keeps no earlier warning or reason."
              .formatted(first == last ? "Run " + first : "Runs " + first + " to " + last));
    }
    lake.warnings().forEach(warning -> out.println("  Warning: " + warning));
    out.println();
  }

  private static List<String> files(Map<String, Long> records) {
    List<String> files = new ArrayList<>();
    for (Map.Entry<String, Long> file : Iterables.limit(records.entrySet(), MOST_FILES)) {
      files.add(Words.printable(file.getKey()) + " (" + Words.number(file.getValue()) + ")");
    }
    if (records.size() > MOST_FILES) {
      files.add("and " + Words.count(records.size() - (long) MOST_FILES, "more file"));
    }
    return files;
  }

  private boolean asks(EraseResult found) {
    print(found, /* isDone= */ false, err());
    err().append("\nThis cannot be undone. Type yes to erase: ").flush();
    try {
      String answer = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
      return answer != null && answer.strip().equalsIgnoreCase("yes");
    } catch (IOException unanswered) {
      return false;
    }
  }
}
