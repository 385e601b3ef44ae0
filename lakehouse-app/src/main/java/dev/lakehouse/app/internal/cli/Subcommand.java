package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.LoadOptions;
import java.io.PrintWriter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** One of the commands that {@link Cli} lists. */
abstract class Subcommand {
  @Spec CommandSpec spec;

  final Context context() {
    return Cli.of(spec).context();
  }

  /** How the command reaches variables and object stores. */
  final LoadOptions loadOptions() {
    return LoadOptions.defaults()
        .variables(context().environment())
        .settings(Cli.of(spec).settings());
  }

  final PrintWriter out() {
    return context().out();
  }

  final PrintWriter err() {
    return context().err();
  }

  final void println(Object line) {
    out().println(line);
  }

  final void warn(String warning) {
    err().println("Warning: " + warning);
  }
}
