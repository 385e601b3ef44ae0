package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.app.result.OptimizeResult;
import dev.lakehouse.core.text.Words;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "optimize",
    description = "Merges small files and puts rows in their layout's order. No row changes.")
final class OptimizeCommand extends SparkCommand implements Runnable {
  @Parameters(index = "1..*", paramLabel = "TABLE", description = "Default: all tables.")
  private String[] tables = {};

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  @Override
  public void run() {
    OptimizeResult result = withProgress(lakehouse(), it -> it.optimize(tables));
    result.warnings().forEach(this::warn);
    for (String name : result.skipped()) {
      err().println("Skipped " + name + ": only a run can give it its new format or layout.");
    }
    if (json) {
      println(json(result));
    } else if (result.tables().isEmpty()) {
      println("There is nothing to optimize.");
    } else {
      print(result);
    }
  }

  private static ObjectNode json(OptimizeResult result) {
    String status = result.tables().isEmpty() ? "unchanged" : "published";
    ObjectNode summary = Json.object().put("run", result.run()).put("status", status);
    ObjectNode tables = summary.putObject("tables");
    result.tables().forEach(table -> tables.set(table.table(), Json.of(table).without("table")));
    return summary;
  }

  private void print(OptimizeResult result) {
    TextTable lines = new TextTable(column -> column > 0, "table", "rows", "files", "size");
    for (OptimizeResult.Rewritten table : result.tables()) {
      lines.add(
          table.table(),
          Words.number(table.rows()),
          Words.number(table.filesBefore()) + " -> " + Words.number(table.files()),
          Words.bytes(table.bytesBefore()) + " -> " + Words.bytes(table.bytes()));
    }
    lines.print(out());
    println(
        "\nRun %s published the same rows in these files. The old ones stay until: %s"
            .formatted(result.run(), suggest("vacuum")));
  }
}
