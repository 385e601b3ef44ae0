package dev.lakehouse.app.internal.cli;

import com.google.common.base.Stopwatch;
import dev.lakehouse.app.internal.run.Outcome;
import dev.lakehouse.app.internal.run.RunObserver;
import dev.lakehouse.app.internal.run.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.text.Spans;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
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

  @Option(
      names = {"-v", "--verbose"},
      description = "Prints the log's lines as they are written.")
  private boolean verbose;

  @Mixin private final SparkOptions spark = new SparkOptions();

  private OptionalLong run = OptionalLong.empty();

  RunCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    Stopwatch time = Stopwatch.createStarted();
    Optional<Outcome> result;
    try {
      result = run();
    } catch (RuntimeException failure) {
      if (json) {
        context.out().println(RunJson.failed(run, failure));
      }
      throw failure;
    }
    if (result.isEmpty()) {
      return Cli.DONE;
    }
    Outcome outcome = result.get();
    RunSummary summary = new RunSummary(outcome, context, target);
    summary.printSkippedFiles();
    if (json) {
      context.out().println(RunJson.of(outcome));
    } else {
      summary.printResult(time.elapsed());
    }
    context.out().flush();
    summary.printProblems();
    return outcome.status() == Outcome.Status.BLOCKED ? Cli.BLOCKED : Cli.DONE;
  }

  /** Empty after a watch, which has said all that there is to say. */
  private Optional<Outcome> run() {
    try (Progress progress = new Progress(context);
        EngineLog log =
            EngineLog.attach(verbose ? progress::println : line -> {}, progress::println)) {
      try {
        PipelineFile file = target.load(context);
        Pipeline pipeline = work.withInputs(target.pipeline(file));
        WatchReport report = new WatchReport(context, progress, json);
        try (Runner runner =
            new Runner(
                file,
                pipeline,
                spark.sessions(context),
                spark.onCluster(),
                observer(progress, log, report))) {
          if (!watch) {
            return Optional.of(runner.catchUp(work.fullRefresh()));
          }
          watch(runner, pipeline.streaming().triggerInterval(), progress, report);
          return Optional.empty();
        }
      } catch (RuntimeException failure) {
        LOG.error("The run failed: {}", failure.getMessage(), failure);
        log.path().ifPresent(path -> progress.println("The run failed. Its log is " + path));
        throw failure;
      }
    }
  }

  private void watch(Runner runner, Duration interval, Progress progress, WatchReport report) {
    Watch watcher = new Watch(runner, work.fullRefresh(), report, java.time.InstantSource.system());
    context
        .onStop()
        .accept(
            () -> {
              watcher.stop();
              progress.println(
                  "Stopping once the batch under way is done. Press Ctrl-C again to stop at once, which is safe too.");
            });
    runner.warmUp();
    progress.println("Watching for files every " + Spans.text(interval) + ". Ctrl-C stops.");
    watcher.run(interval);
    report.stopped(watcher.heldFiles());
  }

  private RunObserver observer(Progress progress, EngineLog log, WatchReport report) {
    return new RunObserver() {
      @Override
      public Activity begin(String label, long bytes) {
        return watch ? RunObserver.SILENT.begin(label, bytes) : progress.begin(label, bytes);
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
            .filter(record -> record.pace() != null)
            .ifPresent(record -> progress.println(WatchReport.line(record)));
      }
    };
  }
}
