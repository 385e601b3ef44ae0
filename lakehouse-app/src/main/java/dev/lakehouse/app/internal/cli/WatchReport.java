package dev.lakehouse.app.internal.cli;

import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Lists;
import dev.lakehouse.app.RunListener;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What {@code run} prints as it goes: a line for each batch, and each problem once. */
class WatchReport implements RunListener {
  private static final int MOST_REMEMBERED = 1000;

  private final Context context;
  private final Progress progress;
  private final boolean json;
  private final boolean quiet;
  private final Set<String> said =
      Collections.newSetFromMap(
          CacheBuilder.newBuilder().maximumSize(MOST_REMEMBERED).<String, Boolean>build().asMap());

  WatchReport(Context context, Progress progress, boolean json, boolean quiet) {
    this.quiet = quiet;
    this.context = context;
    this.progress = progress;
    this.json = json;
  }

  /** A published run in one line. */
  private static String line(RunResult run) {
    RunResult.Batch batch = run.batch().orElseThrow();
    StringBuilder line =
        new StringBuilder(
            String.format(
                Locale.ROOT,
                "Run %d: %s, %s in %.1f s (%,d rows/s), %,d quarantined",
                run.run().orElseThrow(),
                Words.count(run.landed().size(), "file"),
                Words.count(batch.rows(), "row"),
                batch.time().toMillis() / 1000.0,
                batch.rowsPerSecond(),
                batch.quarantined()));
    run.windows()
        .forEach(
            (name, window) -> {
              if (run.built().contains(name)) {
                line.append(
                    String.format(
                        Locale.ROOT,
                        "; %s: watermark %s, %,d open, state %s (%s), %,d late, %,d set aside",
                        name,
                        requireNonNullElse(window.watermark(), "none"),
                        window.open(),
                        Words.count(window.batch().stateRows(), "row"),
                        Words.bytes(window.batch().stateBytes()),
                        window.batch().late(),
                        window.batch().setAside()));
              }
            });
    return line.toString();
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
    status(
        "Watching for "
            + (asksServers ? "input" : "files")
            + " every "
            + Spans.text(interval)
            + ". Ctrl-C stops.");
  }

  @Override
  public void published(RunResult result) {
    if (quiet && !json) {
      return;
    }
    // A hidden file is most often one that is being written, under a name that will not come again.
    result.skipped().stream()
        .filter(skipped -> !("/" + skipped.file()).contains("/."))
        .forEach(skipped -> once(RunSummary.line(skipped)));
    context.out().println(json ? RunJson.ofBatch(result) : line(result));
    context.out().flush();
  }

  @Override
  public void held(WatchResult.Held file, String reason) {
    progress.println(
        (file.isPoll()
                ? "Holding back source "
                    + Words.quote(file.source())
                    + ", which is tried again later; the others go on. "
                : "Holding back "
                    + Words.quote(file.name())
                    + " of source "
                    + Words.quote(file.source())
                    + ", which stays in the input. Correct or remove it; other files go on. ")
            + reason);
    if (json) {
      context.out().println(RunJson.held(file, reason));
      context.out().flush();
    }
  }

  @Override
  public void waiting(String message) {
    once("Waiting: " + message);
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

  void stopped(WatchResult result) {
    List<WatchResult.Held> held = result.held();
    status(
        "Stopped after "
            + Words.count(result.runs(), "run")
            + "."
            + (held.isEmpty()
                ? ""
                : " Still held back: "
                    + Words.some(Lists.transform(held, WatchResult.Held::name))
                    + "."));
  }
}
