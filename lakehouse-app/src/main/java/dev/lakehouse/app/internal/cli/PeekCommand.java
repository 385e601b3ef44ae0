package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.print.PeekPrinter;
import dev.lakehouse.app.internal.print.RowFormat;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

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

  @Mixin private final ReadingOptions reading = new ReadingOptions();

  PeekCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {

    ReadOptions options = reading.options();
    PeekPrinter printer = new PeekPrinter(format, limit.most(), context.out(), context.err());
    boolean allRead = true;
    for (String argument : arguments) {
      try {
        for (Map.Entry<String, Path> file : ReadingOptions.filesOf(argument).entrySet()) {
          allRead &= peek(file.getKey(), file.getValue(), options, printer);
        }
      } catch (LakehouseException e) {
        printer.printError(argument, String.valueOf(e.getMessage()));
        allRead = false;
      }
    }
    return allRead ? Cli.DONE : Cli.FAILED;
  }

  private static boolean peek(String name, Path path, ReadOptions options, PeekPrinter printer) {
    try {
      for (BronzeFile file : BronzeFile.inPlace(name, path, options)) {
        printer.print(file);
      }
      return true;
    } catch (IOException e) {
      printer.printError(name, UnreadableFile.explain(name, e));
      return false;
    }
  }
}
