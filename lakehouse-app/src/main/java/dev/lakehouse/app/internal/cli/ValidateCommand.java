package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.internal.text.Words.count;
import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.ValidateResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "validate",
    description = "Reports every mistake in a pipeline file. Reads no data, and starts no Spark.")
final class ValidateCommand implements Runnable {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  ValidateCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    ValidateResult result = Lakehouse.load(target.text(), target.options(context)).validate();
    result.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    context
        .out()
        .println(
            "Pipeline "
                + quote(result.pipeline())
                + " is valid: "
                + count(result.sources().size(), "source")
                + " and "
                + count(result.tables().size(), "table")
                + ".");
  }
}
