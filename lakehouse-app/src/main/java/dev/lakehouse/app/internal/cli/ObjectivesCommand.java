package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "objectives",
    description = "Measures the pipeline's objectives. Exits with 3 if one is missed.")
final class ObjectivesCommand extends SparkCommand implements Callable<Integer> {
  @Option(names = "--json", description = "Prints one JSON object for each objective.")
  private boolean json;

  @Override
  public Integer call() {
    List<ObjectiveResult> all = lakehouse().objectives();
    if (all.isEmpty()) {
      throw LakehouseException.invalid(
          "The pipeline has no objectives. Add some, as in objectives: { small: { size: gold, max: 60% } }");
    }

    if (json) {
      all.forEach(each -> println(json(each)));
    } else {
      TextTable table =
          new TextTable(column -> false, "objective", "result", "measured", "at most");
      for (ObjectiveResult each : all) {
        String result = each.isMet() ? "met" : "missed";
        table.add(Words.printable(each.name()), result, each.text(), each.limit());
      }
      table.print(out());
    }
    return all.stream().allMatch(ObjectiveResult::isMet) ? Cli.DONE : Cli.BLOCKED;
  }

  private static ObjectNode json(ObjectiveResult found) {
    return Json.object()
        .put("objective", found.name())
        .put("met", found.isMet())
        .put("unit", found.unit())
        .put("value", Math.round(found.value()))
        .put("max", (long) found.max());
  }
}
