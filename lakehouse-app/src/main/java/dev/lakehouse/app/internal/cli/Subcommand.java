package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.LoadOptions;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Collection;
import java.util.Locale;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** One of the commands that {@link Cli} lists. */
abstract class Subcommand {
  @Spec CommandSpec spec;

  final Cli cli() {
    return (Cli) spec.root().userObject();
  }

  final Context context() {
    return cli().context;
  }

  /** How the command reaches variables and object stores. */
  final LoadOptions loadOptions() {
    return LoadOptions.defaults().variables(context().environment()).settings(cli().settings());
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

  static String seconds(Duration time) {
    return String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1000.0);
  }

  /** Reads the value of a flag as a length of time. */
  static Duration span(String flag, String text, String examples) {
    String problem = " is not a length of time. Write one like " + examples + ".";
    return Spans.parse(text)
        .orElseThrow(() -> LakehouseException.invalid(flag + " " + Words.quote(text) + problem));
  }

  /** Prints the items after their label, if there are any. */
  static void list(PrintWriter out, String label, Collection<String> items) {
    if (!items.isEmpty()) {
      out.println(label + ": " + String.join(", ", items));
    }
  }
}
