package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.internal.text.Words.count;
import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.checking.Traps;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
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
    PipelineFile file = PipelineFile.read(target.path(), context.environment());
    PipelineCheck.validate(file);
    PipelineSpec pipeline = target.pipeline(file);
    Traps.of(pipeline).forEach(warning -> context.err().println("Warning: " + warning));
    context
        .out()
        .println(
            "Pipeline "
                + quote(pipeline.name())
                + " is valid: "
                + count(pipeline.sources().size(), "source")
                + " and "
                + count(pipeline.tables().size(), "table")
                + ".");
  }
}
