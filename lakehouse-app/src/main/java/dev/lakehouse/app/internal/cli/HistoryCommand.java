package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.HistoryRows;
import dev.lakehouse.app.internal.print.RowFormat;
import dev.lakehouse.app.result.RecordedRun;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "history", description = "Lists past runs, newest first. Starts no Spark.")
final class HistoryCommand extends PipelineCommand implements Callable<Integer> {
  @Mixin private final LimitOption limit = new LimitOption();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), csv, or json with one object a line.")
  private RowFormat format = RowFormat.TABLE;

  @Override
  public Integer call() throws IOException {
    Lakehouse lakehouse = lakehouse();
    long runs = lakehouse.runs().findFirst().map(RecordedRun::run).orElse(0L);
    if (runs == 0) {
      err().println("The lake at " + lakehouse.lake() + " has no runs yet.");
    } else {
      format.print(
          new HistoryRows(lakehouse.runs().limit(limit.most()), format == RowFormat.JSON), out());
    }
    if (runs > limit.most()) {
      limit.noteMore(out(), err());
    }
    return Cli.DONE;
  }
}
