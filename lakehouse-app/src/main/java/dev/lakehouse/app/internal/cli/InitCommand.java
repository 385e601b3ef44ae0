package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.InitResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "init",
    description =
        "Writes a working pipeline for these files, or for a database. Starts no Spark, and overwrites nothing.")
final class InitCommand extends Subcommand implements Runnable {
  @Parameters(
      arity = "0..*",
      paramLabel = "FILE",
      description = "Files, folders or globs. Files with like columns become one table.")
  private List<String> arguments = new ArrayList<>();

  @Option(
      names = "--jdbc",
      paramLabel = "URL",
      description =
          "A database, in place of files. Each of its tables becomes one, with its types and key.")
  private @Nullable String jdbc;

  @Option(
      names = "--output",
      paramLabel = "YAML",
      description = "The file to write, or a folder for pipeline.yaml. Default: pipeline.yaml.")
  private String output = "pipeline.yaml";

  @Mixin private final ReadingOptions reading = new ReadingOptions();

  @Override
  public void run() {
    if (jdbc != null && !(arguments.isEmpty() && reading.settings.isEmpty())) {
      throw LakehouseException.invalid(
          "--jdbc takes no files and no --set. Give one or the other.");
    }
    InitResult result =
        jdbc == null
            ? Lakehouse.init(output, arguments, reading.settings, loadOptions(), err()::println)
            : Lakehouse.initFromDatabase(output, jdbc, context().environment());
    if (jdbc != null) {
      result.warnings().forEach(err()::println);
    }
    Path shown = result.file();
    if (result.urlVariable().isPresent()) {
      String name = result.urlVariable().get();
      println("The URL has a password, so the file names a variable. Set " + name + " to the URL.");
    }
    println("Wrote " + shown + " with " + Words.count(result.tables(), "table") + ".");
    println("Read it through, then: " + context().commandLine(List.of("run", shown.toString())));
  }
}
