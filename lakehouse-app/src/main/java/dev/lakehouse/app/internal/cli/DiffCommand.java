package dev.lakehouse.app.internal.cli;

import com.google.common.base.Suppliers;
import dev.lakehouse.app.internal.diffing.Diff;
import dev.lakehouse.app.internal.print.DiffPrinter;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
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
    PipelineFile file = target.load(context);
    PipelineSpec pipeline = work.applyTo(target.pipeline(file));
    Set<String> named = new HashSet<>();
    for (String given : tables) {
      String name = pipeline.requireOutput(given);
      named.addAll(
          pipeline
              .writerOf(name)
              .filter(table -> table.name().equals(name))
              .<List<String>>map(Table::outputs)
              .orElse(List.of(name)));
    }
    Predicate<String> wanted = name -> named.isEmpty() || named.contains(name);
    Diff diff =
        run == null && against == null
            ? ofNextRun(file, pipeline, wanted)
            : ofRuns(pipeline, wanted);
    diff.warnings().forEach(warning -> context.err().println("Warning: " + warning));
    DiffPrinter printer = new DiffPrinter(diff);
    switch (json ? Format.JSON : markdown ? Format.MARKDOWN : format) {
      case TEXT -> printer.print(context.out());
      case MARKDOWN -> printer.printMarkdown(context.out());
      case JSON -> context.out().println(printer.json());
    }
    return checks && !diff.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }

  private Diff ofNextRun(PipelineFile file, PipelineSpec pipeline, Predicate<String> wanted) {
    try (Progress progress = new Progress(context);
        DryRun next =
            new DryRun(
                file,
                pipeline,
                spark.sessions(context),
                spark.onCluster(),
                work.refresh(pipeline),
                progress.observer())) {
      return Diff.ofNextRun(pipeline, next, wanted, checks);
    }
  }

  private Diff ofRuns(PipelineSpec pipeline, Predicate<String> wanted) {
    RunLog log = Lake.at(pipeline.lake()).runs();
    RunRecord later = run == null ? LakeView.latest(pipeline).record() : log.require(run);
    Optional<RunRecord> earlier =
        against == null
            ? log.newestFirst()
                .filter(
                    each -> each.run() < later.run() && each.status() == RunRecord.Status.PUBLISHED)
                .findFirst()
            : Optional.of(log.require(against));
    return Diff.ofRuns(
        pipeline,
        earlier,
        later,
        wanted,
        Suppliers.memoize(() -> LakeQuery.session(spark.sessions(context).get())));
  }
}
