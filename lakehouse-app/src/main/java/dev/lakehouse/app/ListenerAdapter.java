package dev.lakehouse.app;

import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.internal.lake.Lake;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletionStage;

/** Passes the engine's events on to the caller's listener, in the API's types. */
final class ListenerAdapter implements RunObserver, Watch.Listener {
  private final RunListener listener;
  private long published;

  ListenerAdapter(RunListener listener) {
    this.listener = listener;
  }

  /** Publishes what arrives, until {@code stop} completes. */
  WatchResult watch(Invocation call, RunRequest request, CompletionStage<?> stop) {
    Duration interval = call.pipeline().streaming().triggerInterval();
    try (Runner runner = call.runner()) {
      Watch watch = new Watch(runner, request, this, InstantSource.system());
      stop.whenComplete((value, failure) -> watch.stop());
      runner.warmUp(request);
      listener.watching(interval, call.pipeline().asksServers());
      watch.run(interval);
      return new WatchResult(
          published, watch.heldFiles().stream().map(ListenerAdapter::asHeld).toList());
    }
  }

  @Override
  public Activity begin(String label, long bytes) {
    return listener.begin(label, bytes);
  }

  @Override
  public void recording(Lake lake, long run) {
    listener.recording(run, lake.logs());
  }

  @Override
  public void warning(String message) {
    listener.warning(message);
  }

  @Override
  public void batch(Outcome outcome) {
    listener.batch(RunResult.of(outcome));
  }

  @Override
  public void published(Outcome outcome) {
    published++;
    listener.published(RunResult.of(outcome));
  }

  @Override
  public void held(Arrival file, String reason) {
    listener.held(asHeld(file), reason);
  }

  @Override
  public void trouble(String message) {
    listener.waiting(message);
  }

  private static WatchResult.Held asHeld(Arrival file) {
    return new WatchResult.Held(file.source(), file.name(), file.isPoll());
  }
}
