package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.DiffOptions;
import dev.lakehouse.app.internal.print.DiffPrinter;
import dev.lakehouse.app.result.DiffResult;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "diff",
    description = "Shows what the next run would change in the rows, and publishes nothing.")
final class DiffCommand extends InputCommand implements Callable<Integer> {
  /** The ways to print a diff. */
  enum Format {
    TEXT,
    MARKDOWN,
    JSON
  }

  @Parameters(
      index = "1..*",
      paramLabel = "TABLE",
      description = "Only these tables, and those beside them.")
  private String[] tables = {};

  @Option(
      names = "--run",
      paramLabel = "A",
      description = "Shows what this run changed, in place of the next.")
  private @Nullable Long run;

  @Option(
      names = "--against",
      paramLabel = "B",
      description = "The run to compare it with. Default: the published one before it.")
  private @Nullable Long against;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "text (the default), markdown for a pull request, or json.")
  private Format format = Format.TEXT;

  @Option(names = "--json", description = "The same as --format json.")
  private boolean json;

  @Option(names = "--markdown", description = "The same as --format markdown.")
  private boolean markdown;

  @Option(names = "--check", description = "Exits 3 if the run would stop.")
  private boolean checks;

  @Mixin private final WorkOptions work = new WorkOptions();

  @Override
  public Integer call() {

    DiffResult diff = withProgress(lakehouse(), it -> it.diff(diffOptions()));
    diff.warnings().forEach(this::warn);
    Format chosen = json ? Format.JSON : markdown ? Format.MARKDOWN : format;
    DiffPrinter printer = new DiffPrinter(diff, out(), chosen == Format.MARKDOWN);
    if (chosen == Format.JSON) {
      println(printer.json());
    } else {
      printer.print();
    }
    return checks && !diff.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }

  private DiffOptions diffOptions() {
    DiffOptions options = DiffOptions.defaults().tables(tables).nextRun(work.options());
    options = run == null ? options : options.run(run);
    options = against == null ? options : options.against(against);
    return checks ? options.check() : options;
  }
}
