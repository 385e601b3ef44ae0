package dev.lakehouse.app.internal.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.report.Report;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Spans;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Brings the lake up to date.")
final class RunCommand implements Callable<Integer> {
  private static final Logger LOG = LoggerFactory.getLogger(RunCommand.class);

  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Mixin private final WorkOptions work = new WorkOptions();

  @Option(
      names = "--watch",
      description = "Keeps going, with a run for each batch of new files, until Ctrl-C.")
  private boolean watch;

  @Option(
      names = "--json",
      description = "Prints the result as one JSON object; with --watch, one for each batch.")
  private boolean json;

  @Option(names = "--report", description = "Writes the report afterwards, however the run ends.")
  private boolean writesReport;

  @Option(
      names = {"-v", "--verbose"},
      description = "Prints the log's lines as they are written.")
  private boolean verbose;

  @Option(
      names = {"-q", "--quiet"},
      description = "Prints only warnings, and why a run was blocked or failed.")
  private boolean quiet;

  @Mixin private final SparkOptions spark = new SparkOptions();

  private OptionalLong run = OptionalLong.empty();
  private @Nullable PipelineSpec loaded;

  RunCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    Stopwatch time = Stopwatch.createStarted();
    Optional<Outcome> result;
    try {
      result = run();
    } catch (RuntimeException | Error failure) {
      if (json) {
        context.out().println(RunJson.failed(run, failure));
      }
      if (writesReport) {
        reportDespite(failure);
      }
      throw failure;
    }
    result.ifPresent(outcome -> print(outcome, time.elapsed()));
    boolean isBlocked =
        result.filter(outcome -> outcome.status() == Outcome.Status.BLOCKED).isPresent();
    PrintWriter end = json || isBlocked || result.isEmpty() ? context.err() : context.out();
    boolean speaks = !quiet || isBlocked;
    if (writesReport) {
      Path page = report();
      if (speaks) {
        end.println("\nWrote " + page);
      }
    } else if (!json && speaks) {
      end.println(
          "\nSee it all on one page: " + work.inputs().commands(context, target).line("report"));
    }
    return isBlocked ? Cli.BLOCKED : Cli.DONE;
  }

  private void print(Outcome outcome, Duration time) {
    RunSummary summary = new RunSummary(outcome, context, target);
    boolean speaks = !quiet || outcome.status() == Outcome.Status.BLOCKED;
    if (speaks) {
      summary.printSkippedFiles();
    }
    if (json) {
      context.out().println(RunJson.of(outcome));
    } else if (speaks) {
      summary.printResult(time);
    }
    context.out().flush();
    summary.printProblems();
  }

  private Path report() {
    PipelineSpec pipeline = requireNonNull(loaded);
    Path file = Report.usualPlace(pipeline);
    Report.write(pipeline, file, spark.sessions(context), work.inputs().commands(context, target));
    return file;
  }

  /** There is a page to write unless the call or the pipeline file was wrong. */
  private void reportDespite(Throwable failure) {
    if (loaded != null
        && failure instanceof LakehouseException known
        && known.kind() == LakehouseException.Kind.FAILED) {
      try {
        context.err().println("Wrote " + report());
      } catch (LakehouseException unwritten) {
        context.err().println("There is no report. " + unwritten.getMessage());
      }
    }
  }

  /** Empty after a watch, which has said all that there is to say. */
  private Optional<Outcome> run() {
    try (Progress progress = new Progress(context);
        EngineLog log =
            EngineLog.attach(verbose ? progress::println : line -> {}, progress::println)) {
      try {
        PipelineFile file = target.load(context);
        PipelineSpec pipeline = work.applyTo(target.pipeline(file));
        Refresh refresh = work.refresh(pipeline);
        loaded = pipeline;
        if (pipeline.hasSensitiveColumns()) {
          log.beDiscreet();
        }
        WatchReport report = new WatchReport(context, progress, json, quiet);
        try (Runner runner =
            new Runner(
                file,
                pipeline,
                spark.sessions(context),
                spark.onCluster(),
                observer(progress, log, report))) {
          if (!watch) {
            return Optional.of(runner.catchUp(refresh));
          }
          watch(runner, refresh, pipeline.streaming().triggerInterval(), progress, report);
          return Optional.empty();
        }
      } catch (RuntimeException | Error failure) {
        LOG.error("The run failed: {}", failure.getMessage(), failure);
        log.path().ifPresent(path -> progress.println("The run failed. Its log is " + path));
        throw failure;
      }
    }
  }

  private void watch(
      Runner runner, Refresh refresh, Duration interval, Progress progress, WatchReport report) {
    Watch watcher = new Watch(runner, refresh, report, InstantSource.system());
    context
        .onStop()
        .accept(
            () -> {
              watcher.stop();
              progress.println(
                  "Stopping once the batch under way is done. Press Ctrl-C again to stop at once, which is safe too.");
            });
    runner.warmUp();
    report.status(
        "Watching for "
            + (requireNonNull(loaded).asksServers() ? "input" : "files")
            + " every "
            + Spans.text(interval)
            + ". Ctrl-C stops.");
    watcher.run(interval);
    report.stopped(watcher.heldFiles());
  }

  private RunObserver observer(Progress progress, EngineLog log, WatchReport report) {
    return new RunObserver() {
      @Override
      public Activity begin(String label, long bytes) {
        return watch || quiet
            ? RunObserver.SILENT.begin(label, bytes)
            : progress.begin(label, bytes);
      }

      @Override
      public void recording(Lake lake, long number) {
        run = OptionalLong.of(number);
        log.writeTo(lake);
      }

      @Override
      public void warning(String message) {
        report.once("Warning: " + message);
      }

      @Override
      public void batch(Outcome outcome) {
        outcome
            .record()
            .filter(record -> record.pace() != null && !quiet)
            .ifPresent(record -> progress.println(WatchReport.line(record)));
      }
    };
  }
}
