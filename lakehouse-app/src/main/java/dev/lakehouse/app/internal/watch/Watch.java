package dev.lakehouse.app.internal.watch;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.bronze.internal.landing.Arrival;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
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

  /** Is told what a watch does. */
  public interface Listener {
    void published(Outcome outcome);

    void held(Arrival file, String reason);

    /** Something that no file is to blame for. */
    void trouble(String message);
  }

  private final Runner runner;
  private final Listener listener;
  private final InstantSource time;
  private final HeldFiles held = new HeldFiles();
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Instant started;
  private RunRequest request;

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

  public Watch(Runner runner, RunRequest request, Listener listener, InstantSource time) {
    this.runner = runner;
    this.request = request;
    this.listener = listener;
    this.time = time;
    started = time.instant();
  }

  /** Looks once in each interval, and returns after {@link #stop}. */
  public void run(Duration interval) {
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

  /** Lets the batch that is under way end, and starts no other. Any thread may call it. */
  public void stop() {
    stop.countDown();
  }

  public List<Arrival> heldFiles() {
    return held.all();
  }

  /** One trigger. */
  public void look() {
    List<Arrival> present;
    try {
      present = runner.arrivals(request);
    } catch (LakehouseException e) {
      listener.trouble(String.valueOf(e.getMessage()));
      return;
    }
    held.keepOnly(present);
    Instant now = time.instant();
    List<Arrival> waiting = present.stream().filter(file -> !held.contains(file)).toList();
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
        held.due(now).stream()
            .filter(each -> !hasFiles || (each.isPoll() && !batch.contains(each)))
            .toList();
    take(Stream.concat(batch.stream(), passing(due).stream()).toList());
    if ((isFirstLook && waiting.isEmpty()) || owesARun(now)) {
      Optional<String> failure = publish(List.of());
      failure.ifPresent(listener::trouble);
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
        listener.trouble(String.valueOf(e.getMessage()));
        exporting = exporting.next(now);
      }
    }
  }

  /** Adds the held files that may be good, if they pass together with the new ones. */
  private List<Arrival> withUndecided(List<Arrival> fresh) {
    List<Arrival> undecided = held.undecided();
    if (undecided.isEmpty()) {
      return fresh;
    }
    List<Arrival> together = Stream.concat(undecided.stream(), fresh.stream()).toList();
    return rehearse(together).isEmpty() ? together : fresh;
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
    held.release(taken);
    if (outcome.hasPublished()) {
      request = request.after(taken.stream().filter(Arrival::isPoll).map(Arrival::source).toList());
      held.notePublished();
      listener.published(outcome);
    }
    mayBeBehind = !outcome.problems().isEmpty();
    if (mayBeBehind && !files.isEmpty() && taken.equals(files)) {
      listener.trouble(String.join(" ", outcome.problems()));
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

  private void hold(Arrival file, String reason) {
    if (held.hold(file, time.instant())) {
      LOG.warn("Holding back {} of source {}: {}", Words.quote(file.name()), file.source(), reason);
      listener.held(file, reason);
    }
  }

  private boolean isStopping() {
    return stop.getCount() == 0;
  }
}
