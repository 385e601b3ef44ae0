package dev.lakehouse.core.internal.parallel;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/**
 * Work on a new thread, which inherits Spark's job group from this one. Closing waits for its end,
 * so that nothing outlives a run.
 */
public final class Background<T> implements AutoCloseable {
  private final FutureTask<T> task;
  private final Thread thread;

  public Background(Callable<T> work) {
    task = new FutureTask<>(work);
    thread = new Thread(task, "lakehouse-background");
    thread.start();
  }

  /** Waits for the result, or throws what the work threw. */
  public T get() {
    try {
      return Workers.await(task);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    if (Thread.currentThread().isInterrupted()) {
      thread.interrupt();
    }
    Uninterruptibles.joinUninterruptibly(thread);
  }
}
