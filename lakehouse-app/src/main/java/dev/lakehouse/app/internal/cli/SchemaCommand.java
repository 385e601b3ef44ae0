package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import picocli.CommandLine.Command;

@Command(name = "schema", description = "Prints the JSON Schema of the pipeline file, for editors.")
final class SchemaCommand implements Runnable {
  private final Context context;

  SchemaCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    context.out().print(Lakehouse.schema());
  }
}
