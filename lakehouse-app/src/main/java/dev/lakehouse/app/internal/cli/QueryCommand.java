package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Snapshot;
import dev.lakehouse.core.internal.rows.Rows;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = "Runs read-only Spark SQL over the lake, and prints all its rows.")
final class QueryCommand implements Callable<Integer> {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(
      index = "1",
      paramLabel = "SQL",
      description = "A query over the pipeline's tables and sources.")
  private String sql;

  @Mixin private final ViewOptions view = new ViewOptions();
  @Mixin private final SparkOptions spark = new SparkOptions();

  QueryCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() throws IOException {
    Snapshot lake = view.snapshot(spark.applyTo(target.lakehouse(context), context), context);
    try (Rows rows = lake.queryRows(sql)) {
      view.format().print(rows, context.out());
    }
    return Cli.DONE;
  }
}
