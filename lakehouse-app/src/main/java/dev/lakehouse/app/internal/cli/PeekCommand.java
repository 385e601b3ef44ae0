package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.PeekPrinter;
import dev.lakehouse.app.internal.print.RowFormat;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "peek",
    description = "Shows how files are read, by the reader that run uses. Starts no Spark.")
final class PeekCommand extends Subcommand implements Callable<Integer> {
  @Parameters(arity = "1..*", paramLabel = "FILE", description = "Files, folders or globs.")
  private List<String> arguments;

  @Mixin private final LimitOption limit = new LimitOption();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), csv, or json with one object for each file.")
  private RowFormat format = RowFormat.TABLE;

  @Mixin private final ReadingOptions reading = new ReadingOptions();

  @Override
  public Integer call() {
    PeekPrinter printer = new PeekPrinter(format, limit.most(), out(), err());
    Lakehouse.peek(
        arguments, reading.settings(), loadOptions(), printer::print, printer::printFailure);
    return printer.hasFailed() ? Cli.FAILED : Cli.DONE;
  }
}
