package dev.lakehouse.app.internal.watch;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes files as they arrive, until it is stopped. A file that cannot be published stays in the
 * input and out of the lake, so that the others go on.
 */
public final class Watch {
  private static final Logger LOG = LoggerFactory.getLogger(Watch.class);

  /** A file that was written to within this time may not be complete. */
  private static final Duration SETTLING = Duration.ofSeconds(1);

  /** How often an idle watch builds a table that is due in every run. */
  private static final Duration IDLE_REFRESH = Duration.ofMinutes(1);

  private final Runner runner;
  private final ProgressListener listener;
  private final Consumer<Outcome> published;
  private final InstantSource time;

  private final CountDownLatch stop = new CountDownLatch(1);
  private final Instant started;
  private RunRequest request;
  private long runs;

  /** The files that could not be published. One is forgotten when it changes or leaves. */
  private final Map<Arrival, Backoff> held = new LinkedHashMap<>();

  /**
   * The held files that may be good, since no other has been published without them: the disk was
   * full, say, or a table needs more rows than they have.
   */
  private final Set<Arrival> undecided = new LinkedHashSet<>();

  /**
   * The pipeline may have changed since the last run, so the first look makes one even without new
   * files.
   */
  private boolean isFirstLook = true;

  /**
   * Whether the tables may lack files that have landed: at the start, and after a batch has failed.
   */
  private boolean mayBeBehind = true;

  private Backoff catchingUp = Backoff.NONE;
  private Backoff exporting = Backoff.NONE;

  public Watch(
      Runner runner,
      RunRequest request,
      ProgressListener listener,
      Consumer<Outcome> published,
      InstantSource time) {
    this.runner = runner;
    this.request = request;
    this.listener = listener;
    this.published = published;
    this.time = time;
    started = time.instant();
  }

  /** Returns once {@code stop} has completed, and the batch that is under way has ended. */
  public static WatchResult until(
      CompletionStage<?> stop, Invocation call, RunRequest request, Consumer<Outcome> published) {
    Duration interval = call.pipeline().streaming().triggerInterval();
    try (Runner runner = call.runner()) {
      Watch watch = new Watch(runner, request, call.observer(), published, InstantSource.system());
      stop.whenComplete((value, failure) -> watch.stop.countDown());
      runner.warmUp(request);
      call.observer().watching(interval, call.pipeline().asksServers());
      watch.lookEvery(interval);
      return new WatchResult(watch.runs, watch.heldFiles());
    }
  }

  private void lookEvery(Duration interval) {
    try {
      Stopwatch trigger;
      do {
        trigger = Stopwatch.createStarted();
        look();
      } while (!stop.await(interval.minus(trigger.elapsed()).toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  public List<WatchResult.Held> heldFiles() {
    return held.keySet().stream().map(Watch::asHeld).toList();
  }

  /** One trigger. */
  public void look() {
    List<Arrival> present;
    try {
      present = runner.arrivals(request);
    } catch (LakehouseException e) {
      listener.waiting(String.valueOf(e.getMessage()));
      return;
    }
    held.keySet().retainAll(Set.copyOf(present));
    undecided.retainAll(held.keySet());
    Instant now = time.instant();
    List<Arrival> waiting = present.stream().filter(file -> !held.containsKey(file)).toList();
    List<Arrival> ready =
        waiting.stream()
            .filter(file -> Duration.between(file.modified(), now).abs().compareTo(SETTLING) >= 0)
            .toList();
    // A backlog that was just copied goes in whole, or its rest could be late.
    boolean backlogIsSettling =
        isFirstLook
            && ready.size() < waiting.size()
            && waiting.stream().noneMatch(file -> file.modified().isAfter(started));
    if (backlogIsSettling) {
      return;
    }
    List<Arrival> fresh = request.isEmpty() ? runner.nextBatch(ready) : ready;
    // A poll is there at each look, and must not keep the held files from their turn.
    boolean hasFiles = !fresh.stream().allMatch(Arrival::isPoll);
    List<Arrival> batch = hasFiles ? withUndecided(fresh) : fresh;
    // Nor must a stream of files keep a held poll from its own.
    List<Arrival> due =
        Maps.filterValues(held, backoff -> backoff.isOver(now)).keySet().stream()
            .filter(each -> !hasFiles || (each.isPoll() && !batch.contains(each)))
            .toList();
    take(Stream.concat(batch.stream(), passing(due).stream()).toList());
    if ((isFirstLook && waiting.isEmpty()) || owesARun(now)) {
      Optional<String> failure = publish(List.of());
      failure.ifPresent(listener::waiting);
      catchingUp = failure.isPresent() ? catchingUp.next(now) : Backoff.NONE;
    }
    isFirstLook = false;
    export(now);
  }

  /** A database that is down holds up no batch. */
  private void export(Instant now) {
    if (exporting.isOver(now)) {
      try {
        runner.exportToDatabases(request);
        exporting = Backoff.NONE;
      } catch (LakehouseException e) {
        listener.waiting(String.valueOf(e.getMessage()));
        exporting = exporting.next(now);
      }
    }
  }

  /** Adds the held files that may be good, if they pass together with the new ones. */
  private List<Arrival> withUndecided(List<Arrival> fresh) {

    List<Arrival> together = Stream.concat(undecided.stream(), fresh.stream()).toList();
    return !undecided.isEmpty() && rehearse(together).isEmpty() ? together : fresh;
  }

  private boolean owesARun(Instant now) {
    mayBeBehind |= runner.isDue(request, IDLE_REFRESH);
    if (!mayBeBehind || isStopping() || !catchingUp.isOver(now)) {
      return false;
    }
    try {
      mayBeBehind = runner.isBehind(request);
    } catch (LakehouseException e) {
      LOG.warn("Cannot plan a run: {}", e.getMessage());
    }
    return mayBeBehind;
  }

  /** Publishes as many of the files as can be, and holds the others. */
  private void take(List<Arrival> files) {
    if (files.isEmpty()) {
      return;
    }
    List<Arrival> good = publish(files).map(reason -> sift(files, reason)).orElse(List.of());
    if (!good.isEmpty() && publish(good).isPresent()) {
      // They pass apart but not together, as files do that repeat a unique value.
      good.stream()
          .takeWhile(any -> !isStopping())
          .forEach(file -> publish(List.of(file)).ifPresent(reason -> hold(file, reason)));
    }
  }

  /**
   * Finds by halving which of some files, that fail together, are to blame. It holds those and
   * returns the others.
   */
  private List<Arrival> sift(List<Arrival> files, String reason) {
    if (files.size() == 1) {
      hold(files.get(0), reason);
      return List.of();
    }
    return Lists.partition(files, (files.size() + 1) / 2).stream()
        .flatMap(half -> passing(half).stream())
        .toList();
  }

  /** Returns the files that pass a rehearsal. The others are held. */
  private List<Arrival> passing(List<Arrival> files) {
    return files.isEmpty() || isStopping()
        ? List.of()
        : rehearse(files).map(reason -> sift(files, reason)).orElse(files);
  }

  /** Why the files would fail; empty if they would not. */
  private Optional<String> rehearse(List<Arrival> files) {
    return failureOf(files, () -> runner.rehearse(files, request));
  }

  /** Why the run failed; empty if it did not. */
  private Optional<String> publish(List<Arrival> files) {
    mayBeBehind = true;
    return failureOf(files, () -> noted(files, runner.publish(files, request)));
  }

  private Outcome noted(List<Arrival> files, Outcome outcome) {
    List<Arrival> taken = files.stream().filter(file -> !outcome.refuses(file)).toList();
    taken.forEach(held::remove);
    if (outcome.hasPublished()) {
      request = request.after(taken.stream().filter(Arrival::isPoll).map(Arrival::source).toList());
      undecided.clear();
      runs++;
      published.accept(outcome);
    }
    mayBeBehind = !outcome.problems().isEmpty();
    if (mayBeBehind && !files.isEmpty() && taken.equals(files)) {
      listener.waiting(String.join(" ", outcome.problems()));
    }
    return outcome;
  }

  /** A run that keeps going may take the files although it holds back a table. */
  private Optional<String> failureOf(List<Arrival> files, Supplier<Outcome> run) {
    try {
      Outcome outcome = run.get();
      boolean fails =
          files.isEmpty()
              ? !outcome.problems().isEmpty()
              : files.stream().anyMatch(outcome::refuses);
      return fails ? Optional.of(String.join(" ", outcome.problems())) : Optional.empty();
    } catch (RuntimeException e) {
      if (runner.isBroken()) {
        throw e;
      }
      LOG.error("The batch failed: {}", e.getMessage(), e);
      return Optional.of(
          e instanceof LakehouseException
              ? String.valueOf(e.getMessage())
              : "This is a bug, whose trace is in the lake's log: " + Words.quote(e));
    }
  }

  /**
   * A file that was held already waits twice as long. A poll does not, since it may bring other
   * records each time.
   */
  private void hold(Arrival file, String reason) {
    Backoff before = file.isPoll() ? Backoff.NONE : held.getOrDefault(file, Backoff.NONE);
    if (held.put(file, before.next(time.instant())) == null) {
      undecided.add(file);
      LOG.warn("Holding back {} of source {}: {}", Words.quote(file.name()), file.source(), reason);
      listener.held(asHeld(file), reason);
    }
  }

  private static WatchResult.Held asHeld(Arrival file) {
    return new WatchResult.Held(file.source(), file.name(), file.isPoll());
  }

  private boolean isStopping() {
    return stop.getCount() == 0;
  }
}
