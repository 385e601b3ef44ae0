package dev.lakehouse.app.internal.cli;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import picocli.CommandLine.Option;

/** How many rows a command prints. */
final class LimitOption {
  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "At most this many rows; 0 is all. Default: 20.")
  private long limit = 20;

  long most() {
    if (limit < 0) {
      throw LakehouseException.invalid(
          "--limit cannot be negative. Give a number of rows, or 0 for all.");
    }
    return limit == 0 ? Long.MAX_VALUE : limit;
  }

  void noteMore(PrintWriter out, PrintWriter note) {
    out.flush();
    note.println(
        "There are more than these " + Words.count(limit, "row") + ". --limit 0 prints all.");
  }
}
