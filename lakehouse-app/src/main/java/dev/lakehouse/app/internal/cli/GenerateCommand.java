package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Sizes;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "generate",
    description =
        "Writes synthetic input for an example. The same seed and size give the same bytes.")
final class GenerateCommand extends Subcommand implements Runnable {
  @Parameters(
      index = "0",
      paramLabel = "EXAMPLE",
      description = "food, recipes, wine, flights, interactions or shop.")
  private String example;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description = "About this many bytes, as in 500kB or 1.1GB. Default: 1MB.")
  private String size = "1MB";

  @Option(
      names = "--output",
      paramLabel = "DIR",
      required = true,
      description = "The folder to write to.")
  private String output;

  @Option(names = "--seed", paramLabel = "N", description = "Default: 1.")
  private long seed = 1;

  @Option(
      names = "--files",
      paramLabel = "N",
      description = "For flights and interactions: spreads the size over this many files.")
  private @Nullable Integer files;

  @Option(
      names = "--every",
      paramLabel = "TIME",
      description =
          "For flights and interactions: drips the files, one in each such time, as in 2s.")
  private @Nullable String every;

  @Override
  public void run() {
    Duration pace = every == null ? null : span("--every", every, "500ms or 2s");
    GenerateOptions options = new GenerateOptions(bytes(size), seed, files, pace);
    try (Progress progress = new Progress(context())) {
      Lakehouse.generate(
          example, output, options, progress, file -> progress.around(() -> announce(file)));
    }
  }

  private void announce(Path file) {
    String size = Words.bytes(file.toFile().length());
    println("Wrote " + size + " of synthetic data to " + file);
    out().flush();
  }

  private static long bytes(String text) {
    String problem = " is not a size. Write one like 500kB, 20MB or 1.1GB.";
    return Sizes.parse(text)
        .orElseThrow(() -> LakehouseException.invalid("--size " + quote(text) + problem));
  }
}
