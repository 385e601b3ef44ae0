package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.rows.SparkRows;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = "Runs read-only Spark SQL over the lake, and prints all its rows.")
final class QueryCommand implements Runnable {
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
  public void run() {
    Supplier<SparkSession> sessions = spark.sessions(context);
    LakeView lake = view.view(target.pipeline(target.load(context)), context);
    Dataset<Row> result = new LakeQuery(lake, sql).in(LakeQuery.session(sessions.get()));
    try (Rows rows = new SparkRows(result)) {
      view.format().print(rows, context.out());
    } catch (Exception e) {
      throw Failures.explain("The query failed", e);
    }
  }
}
