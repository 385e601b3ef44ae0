package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.maintenance.Optimization;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "optimize",
    description = "Merges small files and puts rows in their layout's order. No row changes.")
final class OptimizeCommand implements Runnable {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(index = "1..*", paramLabel = "TABLE", description = "Default: all tables.")
  private List<String> tables = new ArrayList<>();

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  @Mixin private final SparkOptions spark = new SparkOptions();

  OptimizeCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    Optimization result;
    try (Progress progress = new Progress(context)) {
      result =
          Optimization.run(
              target.pipeline(target.load(context)),
              tables,
              spark.sessions(context),
              progress.observer());
    }
    result
        .after()
        .ifPresent(
            run -> run.warnings().forEach(warning -> context.err().println("Warning: " + warning)));
    for (String name : result.skipped()) {
      context
          .err()
          .println("Skipped " + name + ": only a run can give it its new format or layout.");
    }
    if (json) {
      context.out().println(json(result));
    } else if (result.after().isEmpty()) {
      context.out().println("There is nothing to optimize.");
    } else {
      print(result);
    }
  }

  private static ObjectNode json(Optimization result) {
    ObjectNode summary =
        JsonNodeFactory.instance
            .objectNode()
            .put("run", result.after().orElse(result.before()).run())
            .put("status", result.after().isPresent() ? "published" : "unchanged");
    ObjectNode tables = summary.putObject("tables");
    for (Optimization.Change table : result.changes()) {
      tables
          .putObject(table.name())
          .put("rows", table.after().rows())
          .put("files_before", table.before().files())
          .put("files", table.after().files())
          .put("bytes_before", table.before().bytes())
          .put("bytes", table.after().bytes());
    }
    return summary;
  }

  private void print(Optimization result) {
    List<List<String>> lines = new ArrayList<>();
    for (Optimization.Change table : result.changes()) {
      lines.add(
          List.of(
              table.name(),
              Words.number(table.after().rows()),
              Words.number(table.before().files()) + " -> " + Words.number(table.after().files()),
              Words.bytes(table.before().bytes()) + " -> " + Words.bytes(table.after().bytes())));
    }
    new TextTable(List.of("table", "rows", "files", "size"), lines, column -> column > 0)
        .print(context.out());
    context
        .out()
        .println(
            "\nRun "
                + result.after().orElseThrow().run()
                + " published the same rows in these files. The old ones stay until: "
                + target.suggest(context, "vacuum"));
  }
}
