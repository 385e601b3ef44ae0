package dev.lakehouse.app.internal.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "report", description = "Writes one HTML page about the last run and the tables.")
final class ReportCommand extends InputCommand implements Runnable {
  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "The page. Default: report.html in the lake.")
  private @Nullable String output;

  @Override
  public void run() {
    Path file = lakehouse().report(output, this::suggest).file();
    println("Wrote " + file);
  }
}
