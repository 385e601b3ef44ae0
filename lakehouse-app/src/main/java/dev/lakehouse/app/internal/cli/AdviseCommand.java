package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.print.AdvicePrinter;
import dev.lakehouse.app.result.AdviceResult;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "advise",
    description = "Measures your queries on several layouts of a table. The lake stays as it is.")
final class AdviseCommand extends SparkCommand implements Runnable {
  @Parameters(index = "1", paramLabel = "TABLE", description = "A silver or gold table.")
  private String table;

  @Option(
      names = "--query",
      paramLabel = "SQL",
      arity = "1..*",
      description = "Queries that read it. Repeatable. Default: those of the objectives.")
  private List<String> queries = new ArrayList<>();

  @Option(
      names = "--scratch",
      paramLabel = "DIR",
      description =
          "Has room for about eight copies of the table. Default: the system's temporary folder.")
  private String scratch = System.getProperty("java.io.tmpdir");

  @Option(names = "--json", description = "Prints the result as one JSON object.")
  private boolean json;

  @Override
  public void run() {
    AdviceResult advice = withProgress(lakehouse(), it -> it.advise(table, queries, scratch));
    AdvicePrinter printer = new AdvicePrinter(table, advice);
    if (json) {
      println(printer.json());
    } else {
      printer.print(out());
    }
  }
}
