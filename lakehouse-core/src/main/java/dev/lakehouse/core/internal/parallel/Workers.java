package dev.lakehouse.core.internal.parallel;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.LongConsumer;

/** Works through a list of files: threads of this JVM, or a cluster's executors. */
public interface Workers {
  /** What is done with each item. For executors, it and its items and results must serialize. */
  @FunctionalInterface
  interface Work<T, R> extends Serializable {
    R apply(T item, LongConsumer progress) throws IOException;
  }

  /**
   * The results in the items' order, or the first failure. {@code progress} hears of bytes done.
   */
  <T, R> List<R> map(List<T> items, Work<T, R> work, LongConsumer progress) throws IOException;

  /** Whether it takes one item after another. */
  default boolean isAlone() {
    return false;
  }

  /** One thread is the caller's own. */
  static Workers ofThreads(int count) {
    return new Workers() {
      @Override
      public boolean isAlone() {
        return count == 1;
      }

      @Override
      public <T, R> List<R> map(List<T> items, Work<T, R> work, LongConsumer progress)
          throws IOException {
        List<R> results = new ArrayList<>();
        if (isAlone() || items.size() <= 1) {
          for (T item : items) {
            results.add(work.apply(item, progress));
          }
          return results;
        }
        ExecutorService pool =
            Executors.newFixedThreadPool(
                count, new ThreadFactoryBuilder().setNameFormat("lakehouse-worker-%d").build());
        try {
          List<Future<R>> started =
              items.stream().map(item -> pool.submit(() -> work.apply(item, progress))).toList();
          for (Future<R> result : started) {
            results.add(await(result));
          }
          return results;
        } finally {
          pool.shutdownNow();
          Uninterruptibles.awaitTerminationUninterruptibly(pool);
        }
      }
    };
  }

  /** Waits for a result, or throws what the work threw. */
  static <R> R await(Future<R> result) throws IOException {
    try {
      return result.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw LakehouseException.failed("The run was interrupted. Run again.", e);
    } catch (ExecutionException e) {
      Throwable cause = requireNonNull(e.getCause());
      Throwables.throwIfUnchecked(cause);
      Throwables.throwIfInstanceOf(cause, IOException.class);
      throw Failures.explain("The work failed", (Exception) cause);
    }
  }
}
