package dev.lakehouse.app.internal.cli;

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
    Path file =
        spark
            .applyTo(inputs.applyTo(target.lakehouse(context)), context)
            .report(output, inputs.commands(context, target))
            .file();
    context.out().println("Wrote " + file);
  }
}
