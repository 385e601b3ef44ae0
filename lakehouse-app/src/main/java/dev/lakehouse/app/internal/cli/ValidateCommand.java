package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.ValidateResult;
import picocli.CommandLine.Command;

@Command(
    name = "validate",
    description = "Reports every mistake in a pipeline file. Reads no data, and starts no Spark.")
final class ValidateCommand extends PipelineCommand implements Runnable {
  @Override
  public void run() {
    ValidateResult result = Lakehouse.load(path, options()).validate();
    result.warnings().forEach(this::warn);
    String sources = count(result.sources().size(), "source");
    String tables = count(result.tables().size(), "table");
    println(
        "Pipeline " + quote(result.pipeline()) + " is valid: " + sources + " and " + tables + ".");
  }
}
