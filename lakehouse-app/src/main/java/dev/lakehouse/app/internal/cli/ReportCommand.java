package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.report.Report;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "report", description = "Writes one HTML page about the last run and the tables.")
final class ReportCommand implements Runnable {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "The page. Default: report.html in the lake.")
  private @Nullable String output;

  @Mixin private final InputOptions inputs = new InputOptions();

  @Mixin private final SparkOptions spark = new SparkOptions();

  ReportCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    PipelineSpec pipeline = inputs.applyTo(target.pipeline(target.load(context)));
    Path file = output == null ? Report.usualPlace(pipeline) : UserPaths.require(output);
    Report.write(pipeline, file, spark.sessions(context), inputs.commands(context, target));
    context.out().println("Wrote " + file);
  }
}
