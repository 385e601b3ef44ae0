package dev.lakehouse.app.internal.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "report", description = "Writes one HTML page about the last run and the tables.")
final class ReportCommand extends PipelineCommand implements Runnable {
  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "The page. Default: report.html in the lake.")
  private @Nullable String output;

  @Mixin private final InputOptions inputs = new InputOptions();

  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public void run() {
    Path file = lakehouse(inputs, spark).report(output, inputs.commands(this)).file();
    println("Wrote " + file);
  }
}
