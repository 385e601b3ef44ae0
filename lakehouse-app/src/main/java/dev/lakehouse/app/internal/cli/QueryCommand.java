package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Snapshot;
import dev.lakehouse.core.Rows;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = "Runs read-only Spark SQL over the lake, and prints all its rows.")
final class QueryCommand extends PipelineCommand implements Callable<Integer> {
  @Parameters(
      index = "1",
      paramLabel = "SQL",
      description = "A query over the pipeline's tables and sources.")
  private String sql;

  @Mixin private final ViewOptions view = new ViewOptions();
  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public Integer call() throws IOException {
    Snapshot lake = view.snapshot(lakehouse(spark), this);
    try (Rows rows = lake.queryRows(sql)) {
      view.format().print(rows, out());
    }
    return Cli.DONE;
  }
}
