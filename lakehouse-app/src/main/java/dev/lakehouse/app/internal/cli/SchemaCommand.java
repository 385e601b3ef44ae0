package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import picocli.CommandLine.Command;

@Command(name = "schema", description = "Prints the JSON Schema of the pipeline file, for editors.")
final class SchemaCommand extends Subcommand implements Runnable {
  @Override
  public void run() {
    out().print(Lakehouse.schema());
  }
}
