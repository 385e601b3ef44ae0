package dev.lakehouse.app.internal.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.core.LakehouseException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Brings the lake up to date.")
final class RunCommand extends PipelineCommand implements Callable<Integer> {
  private static final Logger LOG = LoggerFactory.getLogger(RunCommand.class);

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
  private @Nullable Lakehouse loaded;

  @Override
  public Integer call() {
    Stopwatch time = Stopwatch.createStarted();
    Optional<RunResult> result;
    try {
      result = run();
    } catch (RuntimeException | Error failure) {
      if (json) {
        println(RunJson.failed(run, failure));
      }
      if (writesReport) {
        reportDespite(failure);
      }
      throw failure;
    }
    result.ifPresent(outcome -> print(outcome, time.elapsed()));
    boolean isBlocked = result.filter(outcome -> !outcome.problems().isEmpty()).isPresent();
    PrintWriter end = json || isBlocked || result.isEmpty() ? err() : out();
    boolean speaks = !quiet || isBlocked;
    if (writesReport) {
      Path page = report();
      if (speaks) {
        end.println("\nWrote " + page);
      }
    } else if (!json && speaks) {
      end.println(
          "\nSee it all on one page: " + work.inputs().commands(this).apply("report", List.of()));
    }
    boolean hasFailed =
        result.filter(outcome -> outcome.status() == RunResult.Status.FAILED).isPresent();
    return hasFailed ? Cli.FAILED : isBlocked ? Cli.BLOCKED : Cli.DONE;
  }

  private void print(RunResult outcome, Duration time) {
    RunSummary summary = new RunSummary(outcome, this);
    boolean speaks = !quiet || !outcome.problems().isEmpty();
    if (speaks) {
      summary.printSkippedFiles();
    }
    if (json) {
      println(RunJson.of(outcome));
    } else if (speaks) {
      summary.printResult(time);
    }
    out().flush();
    summary.printProblems();
  }

  private Path report() {
    return requireNonNull(loaded).report(null, work.inputs().commands(this)).file();
  }

  /** There is a page to write unless the call or the pipeline file was wrong. */
  private void reportDespite(Throwable failure) {
    if (loaded != null
        && failure instanceof LakehouseException known
        && known.kind() == LakehouseException.Kind.FAILED) {
      try {
        err().println("Wrote " + report());
      } catch (LakehouseException unwritten) {
        err().println("There is no report. " + unwritten.getMessage());
      }
    }
  }

  /** Empty after a watch, which has said all that there is to say. */
  private Optional<RunResult> run() {
    try (Progress progress = new Progress(context());
        EngineLog log =
            EngineLog.attach(verbose ? progress::println : line -> {}, progress::println)) {
      try {
        loaded = lakehouse(work.inputs(), spark);
        if (loaded.hasSensitiveColumns()) {
          log.beDiscreet();
        }
        WatchReport report =
            new WatchReport(context(), progress, json, quiet) {
              @Override
              public Activity begin(String label, long bytes) {
                return watch || quiet ? super.begin(label, bytes) : progress.begin(label, bytes);
              }

              @Override
              public void recording(long number, Path logs) {
                run = OptionalLong.of(number);
                log.writeTo(logs);
              }
            };
        Lakehouse lakehouse = loaded.withListener(report);
        if (!watch) {
          return Optional.of(lakehouse.run(work.options()));
        }
        report.stopped(lakehouse.watch(work.options(), stopSignal(progress)));
        return Optional.empty();
      } catch (RuntimeException | Error failure) {
        LOG.error("The run failed: {}", failure.getMessage(), failure);
        log.path().ifPresent(path -> progress.println("The run failed. Its log is " + path));
        throw failure;
      }
    }
  }

  private CompletableFuture<Boolean> stopSignal(Progress progress) {
    CompletableFuture<Boolean> stop = new CompletableFuture<>();
    context()
        .onStop()
        .accept(
            () -> {
              stop.complete(true);
              progress.println(
                  "Stopping once the batch under way is done. Press Ctrl-C again to stop at once, which is safe too.");
            });
    return stop;
  }
}
