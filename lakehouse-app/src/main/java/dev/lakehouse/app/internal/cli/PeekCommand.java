package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.PeekPrinter;
import dev.lakehouse.app.internal.print.RowFormat;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "peek",
    description = "Shows how files are read, by the reader that run uses. Starts no Spark.")
final class PeekCommand implements Callable<Integer> {
  private final Context context;

  @Parameters(arity = "1..*", paramLabel = "FILE", description = "Files, folders or globs.")
  private List<String> arguments;

  @Mixin private final LimitOption limit = new LimitOption();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), csv, or json with one object for each file.")
  private RowFormat format = RowFormat.TABLE;

  @Spec private CommandSpec spec;

  @Mixin private final ReadingOptions reading = new ReadingOptions();

  PeekCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {

    PeekPrinter printer = new PeekPrinter(format, limit.most(), context.out(), context.err());
    Lakehouse.peek(
        arguments,
        reading.settings(),
        Cli.loadOptions(spec, context),
        printer::print,
        printer::printFailure);
    return printer.hasFailed() ? Cli.FAILED : Cli.DONE;
  }
}
