package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.DiffOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.DiffPrinter;
import dev.lakehouse.app.result.DiffResult;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "diff",
    description = "Shows what the next run would change in the rows, and publishes nothing.")
final class DiffCommand implements Callable<Integer> {
  /** The ways to print a diff. */
  enum Format {
    TEXT,
    MARKDOWN,
    JSON
  }

  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(
      index = "1..*",
      paramLabel = "TABLE",
      description = "Only these tables, and those beside them.")
  private List<String> tables = new ArrayList<>();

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
  @Mixin private final SparkOptions spark = new SparkOptions();

  DiffCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    Lakehouse lakehouse = spark.applyTo(work.inputs().applyTo(target.lakehouse(context)), context);
    DiffOptions options =
        DiffOptions.defaults().tables(tables.toArray(String[]::new)).nextRun(work.options());
    options = run == null ? options : options.run(run);
    options = against == null ? options : options.against(against);
    DiffResult diff;
    try (Progress progress = new Progress(context)) {
      diff = lakehouse.withListener(progress).diff(checks ? options.check() : options);
    }
    diff.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    DiffPrinter printer = new DiffPrinter(diff);
    switch (json ? Format.JSON : markdown ? Format.MARKDOWN : format) {
      case TEXT -> printer.print(context.out());
      case MARKDOWN -> printer.printMarkdown(context.out());
      case JSON -> context.out().println(printer.json());
    }
    return checks && !diff.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }
}
