package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "verify",
    description = "Checks the lake's files against each other. Exits with 1 if any is damaged.")
final class VerifyCommand extends PipelineCommand implements Callable<Integer> {
  private static final int MOST_LISTED = 50;

  @Option(
      names = "--deep",
      description =
          "Also reads every bronze copy and data file through, and holds it to its checksums.")
  private boolean deep;

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse();
    VerifyResult result = deep ? lakehouse.verifyDeep() : lakehouse.verify();
    if (json) {
      println(json(result, lakehouse.lake()));
    } else if (result.isSound()) {
      result.notes().forEach(this::println);
      println(
          "The lake is sound"
              + (deep ? "." : ", by the names and sizes of its files. --deep reads them."));
    } else {
      print(result.damage(), out());
      String places = Words.count(result.damage().size(), "place");
      println("\nThe lake is damaged in " + places + ". To mend it: " + suggest("repair"));
    }
    return result.isSound() ? Cli.DONE : Cli.FAILED;
  }

  private static ObjectNode json(VerifyResult result, Path lake) {
    ObjectNode json = Json.object().put("status", result.isSound() ? "sound" : "damaged");
    ArrayNode files = json.put("run", Json.orNull(result.run())).putArray("damage");
    for (VerifyResult.Damaged damage : result.damage()) {
      ObjectNode file = files.addObject().put("file", lake.relativize(damage.file()).toString());
      file.put("problem", damage.problem()).put("repair", damage.remedy());
    }
    return json.set("notes", Json.of(result.notes()));
  }

  /** One line for each file, and one for what {@code repair} does about it. */
  static void print(List<VerifyResult.Damaged> remedies, PrintWriter out) {
    for (VerifyResult.Damaged found : Iterables.limit(remedies, MOST_LISTED)) {
      out.println(Words.printable(found.file().toString()) + " " + found.problem() + ".");
      out.println("  repair " + found.remedy() + ".");
    }
    if (remedies.size() > MOST_LISTED) {
      String more = Words.count(remedies.size() - (long) MOST_LISTED, "more file");
      out.println("And " + more + "; verify --json lists them all.");
    }
  }
}
