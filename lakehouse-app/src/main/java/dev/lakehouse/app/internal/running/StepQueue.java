package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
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
  private final AtomicInteger firstFailure = new AtomicInteger(Integer.MAX_VALUE);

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
    // New threads inherit Spark's job group from this one.
    ExecutorService threads = Executors.newFixedThreadPool(MOST_AT_ONCE);
    Map<String, CompletableFuture<Void>> written = new HashMap<>();
    for (Table table : tables) {
      CompletableFuture<?>[] inputs =
          table.inputs().stream()
              .filter(written::containsKey)
              .map(written::get)
              .toArray(CompletableFuture<?>[]::new);
      CompletableFuture<Void> step =
          CompletableFuture.allOf(inputs).thenRunAsync(() -> attempt(table), threads);
      table.outputs().forEach(output -> written.put(output, step));
    }
    try {
      for (Table table : tables) {
        try {
          requireNonNull(written.get(table.name())).get();
          report.accept(table);
        } catch (ExecutionException e) {
          report.accept(table);
          Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
          throw new IllegalStateException(e.getCause());
        }
      }
    } catch (InterruptedException e) {
      threads.shutdownNow();
      Thread.currentThread().interrupt();
      throw LakehouseException.failed("The run was interrupted. Run again.", e);
    } finally {
      threads.shutdown();
      Uninterruptibles.awaitTerminationUninterruptibly(threads);
    }
  }

  /** No step after a failed one is started. */
  private void attempt(Table table) {
    int position = tables.indexOf(table);
    try {
      if (position < firstFailure.get()) {
        work.accept(table);
      }
    } catch (RuntimeException | Error e) {
      firstFailure.accumulateAndGet(position, Math::min);
      throw e;
    }
  }
}
