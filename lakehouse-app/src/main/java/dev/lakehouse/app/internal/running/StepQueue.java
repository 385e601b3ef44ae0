package dev.lakehouse.app.internal.running;

import com.google.common.base.Throwables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.parallel.Background;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/**
 * Starts each step as soon as the steps that write its inputs have ended. Planning a Spark job
 * takes one core and about as long as running a small one, so a few steps at once keep the cores
 * busy.
 */
final class StepQueue {
  /** Spark runs no more tasks for more steps, but each step holds its plans in the heap. */
  private static final int MOST_AT_ONCE = 3;

  private final List<Table> tables;
  private final Consumer<Table> work;
  private final Map<String, Background<Object>> running = new HashMap<>();
  private final BlockingQueue<Table> ending = new LinkedBlockingQueue<>();
  private final Map<String, Throwable> failures = new ConcurrentHashMap<>();
  private final Set<String> ended = new HashSet<>();

  /** Each of the {@code tables} comes after those that it reads. */
  StepQueue(List<Table> tables, Consumer<Table> work) {
    this.tables = tables;
    this.work = work;
  }

  /**
   * Does the work, and tells {@code report} of each ended step on this thread. Timing cannot be
   * seen in the result: the reports come in the tables' order, and end with the first table that
   * fails. No step outlives the call.
   */
  void run(Consumer<Table> report) {
    try {
      for (Table table : tables) {
        while (!ended.contains(table.name())) {
          advance();
        }
        report.accept(table);
        Throwable failure = failures.get(table.name());
        if (failure != null) {
          Throwables.throwIfUnchecked(failure);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw LakehouseException.failed("The run was interrupted. Run again.", e);
    } finally {
      running.values().forEach(Background::close);
    }
  }

  /**
   * Starts the ready steps, and waits for one to end. Each gets a new thread from this one, and so
   * the caller's class loader, Spark's local properties and its active session, whatever an earlier
   * step has done to its own.
   */
  private void advance() throws InterruptedException {
    List<Table> ready = ready();
    if (running.isEmpty() && ready.size() == 1) {
      // No other step can become ready meanwhile.
      attempt(ready.get(0));
    } else {
      ready.forEach(
          table ->
              running.put(
                  table.name(), new Background<>(Executors.callable(() -> attempt(table)))));
    }
    String name = ending.take().name();
    Optional.ofNullable(running.remove(name)).ifPresent(Background::close);
    ended.add(name);
  }

  /** No step after a failed one is started. */
  private List<Table> ready() {
    List<Table> ready = new ArrayList<>();
    Set<String> unwritten = new HashSet<>();
    for (Table table : tables) {
      if (failures.containsKey(table.name()) || running.size() + ready.size() == MOST_AT_ONCE) {
        break;
      }
      if (!ended.contains(table.name())) {
        if (!running.containsKey(table.name()) && Collections.disjoint(table.inputs(), unwritten)) {
          ready.add(table);
        }
        unwritten.addAll(table.outputs());
      }
    }
    return ready;
  }

  private void attempt(Table table) {
    try {
      work.accept(table);
    } catch (RuntimeException | Error e) {
      failures.put(table.name(), e);
    } finally {
      ending.add(table);
    }
  }
}
