package dev.lakehouse.app.internal.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Stopwatch;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.RunListener;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Brings the lake up to date.")
final class RunCommand extends InputCommand implements Callable<Integer> {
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
      end.println("\nSee it all on one page: " + suggest("report"));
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
    return requireNonNull(loaded).report(null, this::suggest).file();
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
        loaded = lakehouse();
        if (loaded.hasSensitiveColumns()) {
          log.beDiscreet();
        }
        Listener report = new Listener(progress, log);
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

  /** A published run in one line. */
  private static String line(RunResult run) {
    RunResult.Batch batch = run.batch().orElseThrow();
    StringBuilder line = new StringBuilder();
    Formatter format = new Formatter(line, Locale.ROOT);
    format.format(
        "Run %d: %s, %s in %s (%,d rows/s), %,d quarantined",
        run.run().orElseThrow(),
        Words.count(run.landed().size(), "file"),
        Words.count(batch.rows(), "row"),
        seconds(batch.time()),
        batch.rowsPerSecond(),
        batch.quarantined());
    Maps.filterKeys(run.windows(), run.built()::contains)
        .forEach(
            (name, window) ->
                format.format(
                    "; %s: watermark %s, %,d open, state %s (%s), %,d late, %,d set aside",
                    name,
                    requireNonNullElse(window.watermark(), "none"),
                    window.open(),
                    Words.count(window.batch().stateRows(), "row"),
                    Words.bytes(window.batch().stateBytes()),
                    window.batch().late(),
                    window.batch().setAside()));
    return line.toString();
  }

  /** Prints as the run goes: a line for each batch, and each problem once. */
  private final class Listener implements RunListener {
    private static final int MOST_REMEMBERED = 1000;

    private final Progress progress;
    private final EngineLog log;
    private final Set<String> said =
        Collections.newSetFromMap(
            CacheBuilder.newBuilder()
                .maximumSize(MOST_REMEMBERED)
                .<String, Boolean>build()
                .asMap());

    Listener(Progress progress, EngineLog log) {
      this.progress = progress;
      this.log = log;
    }

    @Override
    public Activity begin(String label, long bytes) {
      return watch || quiet ? done -> {} : progress.begin(label, bytes);
    }

    @Override
    public void recording(long number, Path logs) {
      run = OptionalLong.of(number);
      log.writeTo(logs);
    }

    @Override
    public void warning(String message) {
      once("Warning: " + message);
    }

    @Override
    public void batch(RunResult result) {
      if (result.batch().isPresent()) {
        status(line(result));
      }
    }

    @Override
    public void watching(Duration interval, boolean asksServers) {
      String what = asksServers ? "input" : "files";
      status("Watching for " + what + " every " + Spans.text(interval) + ". Ctrl-C stops.");
    }

    @Override
    public void published(RunResult result) {
      if (quiet && !json) {
        return;
      }
      // A hidden file is most often one that is being written, under a name that will not come
      // again.
      result.skipped().stream()
          .filter(skipped -> !("/" + skipped.file()).contains("/."))
          .forEach(skipped -> once(RunSummary.line(skipped)));
      out().println(json ? RunJson.ofBatch(result) : line(result));
      out().flush();
    }

    @Override
    public void held(WatchResult.Held file, String reason) {
      String source = "source " + Words.quote(file.source());
      progress.println(
          file.isPoll()
              ? "Holding back %s, which is tried again later; the others go on. %s"
                  .formatted(source, reason)
              : "Holding back %s of %s, which stays in the input. Correct or remove it; other files go on. %s"
                  .formatted(Words.quote(file.name()), source, reason));
      if (json) {
        out().println(RunJson.held(file, reason));
        out().flush();
      }
    }

    @Override
    public void waiting(String message) {
      once("Waiting: " + message);
    }

    void stopped(WatchResult result) {
      List<String> held = Lists.transform(result.held(), WatchResult.Held::name);
      String still = held.isEmpty() ? "" : " Still held back: " + Words.some(held) + ".";
      status("Stopped after " + Words.count(result.runs(), "run") + "." + still);
    }

    private synchronized void once(String line) {
      if (said.add(line)) {
        progress.println(line);
      }
    }

    /** A line that reports no problem. */
    private void status(String line) {
      if (!quiet) {
        progress.println(line);
      }
    }
  }
}
