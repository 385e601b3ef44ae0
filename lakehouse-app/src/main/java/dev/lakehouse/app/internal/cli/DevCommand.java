package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.DiffPrinter;
import dev.lakehouse.app.result.DevListener;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.LakehouseException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;

@Command(
    name = "dev",
    description = "Stays warm, and after each save validates, tests and diffs. Never publishes.")
final class DevCommand extends InputCommand implements Runnable, DevListener {

  @Override
  public void run() {
    if (onCluster()) {
      // Before Spark would try to reach that master.
      throw LakehouseException.invalid(
          "dev runs on this machine alone. Leave out --master, or give it local[*].");
    }
    CompletableFuture<Boolean> stop = new CompletableFuture<>();
    context().onStop().accept(() -> stop.complete(true));
    Lakehouse.dev(this::session, path, options(), this, stop);
  }

  @Override
  public void began() {
    say(String.format(Locale.ROOT, "\n== %tT UTC", LocalTime.now(ZoneOffset.UTC)));
  }

  @Override
  public void tested(TestReport report) {
    TestCommand.print(report, out(), /* namesThoseThatPass= */ false);
    out().flush();
  }

  @Override
  public void compared(DiffResult diff) {
    diff.warnings().forEach(warning -> say("Warning: " + warning));
    new DiffPrinter(diff, out(), /* isMarkdown= */ false).print();
  }

  @Override
  public void unaffected() {
    say("The edit reaches no table.");
  }

  @Override
  public void failed(RuntimeException failure) {
    Cli.explain(failure, out());
    out().flush();
  }

  @Override
  public void ended(Duration time) {
    say("\nDone in " + seconds(time) + ". Waiting for a save; Ctrl-C stops.");
  }

  private void say(String line) {
    println(line);
    out().flush();
  }
}
