package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.app.result.OptimizeResult;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "optimize",
    description = "Merges small files and puts rows in their layout's order. No row changes.")
final class OptimizeCommand extends PipelineCommand implements Runnable {
  @Parameters(index = "1..*", paramLabel = "TABLE", description = "Default: all tables.")
  private String[] tables = {};

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public void run() {
    OptimizeResult result = withProgress(lakehouse(spark), it -> it.optimize(tables));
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
    ObjectNode summary =
        JsonNodeFactory.instance
            .objectNode()
            .put("run", result.run())
            .put("status", result.tables().isEmpty() ? "unchanged" : "published");
    ObjectNode tables = summary.putObject("tables");
    for (OptimizeResult.Rewritten table : result.tables()) {
      tables
          .putObject(table.table())
          .put("rows", table.rows())
          .put("files_before", table.filesBefore())
          .put("files", table.files())
          .put("bytes_before", table.bytesBefore())
          .put("bytes", table.bytes());
    }
    return summary;
  }

  private void print(OptimizeResult result) {
    List<List<String>> lines = new ArrayList<>();
    for (OptimizeResult.Rewritten table : result.tables()) {
      lines.add(
          List.of(
              table.table(),
              Words.number(table.rows()),
              Words.number(table.filesBefore()) + " -> " + Words.number(table.files()),
              Words.bytes(table.bytesBefore()) + " -> " + Words.bytes(table.bytes())));
    }
    new TextTable(List.of("table", "rows", "files", "size"), lines, column -> column > 0)
        .print(out());
    println(
        "\nRun "
            + result.run()
            + " published the same rows in these files. The old ones stay until: "
            + suggest("vacuum"));
  }
}
