package dev.lakehouse.app.internal.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = "Runs read-only Spark SQL over the lake, and prints all its rows.")
final class QueryCommand extends SparkCommand implements Callable<Integer> {
  @Parameters(
      index = "1",
      paramLabel = "SQL",
      description = "A query over the pipeline's tables and sources.")
  private String sql;

  @Mixin private final ViewOptions view = new ViewOptions();

  @Override
  public Integer call() throws IOException {
    view.format.print(view.snapshot(lakehouse(), this).queryRows(sql), out());
    return Cli.DONE;
  }
}
