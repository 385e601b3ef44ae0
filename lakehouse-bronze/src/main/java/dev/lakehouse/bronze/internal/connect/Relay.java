package dev.lakehouse.bronze.internal.connect;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.internal.parallel.Workers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.commons.io.function.IOBiConsumer;
import org.jspecify.annotations.Nullable;

/** Hands rows to a second thread, in their order. At most two batches are in memory. */
final class Relay implements AutoCloseable {
  private static final int BYTES_IN_A_BATCH = 2 << 20;

  private final IOBiConsumer<@Nullable String[], RowText> taker;
  private final RowText row = new RowText();
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("lakehouse-extract").build());
  private Future<?> taking = Futures.immediateVoidFuture();
  private List<@Nullable String[]> batch = new ArrayList<>();
  private long bytes;

  Relay(IOBiConsumer<@Nullable String[], RowText> taker) throws IOException {
    this.taker = taker;
  }

  void add(@Nullable String[] cells, long size) throws IOException {
    batch.add(cells);
    bytes += size;
    if (bytes >= BYTES_IN_A_BATCH) {
      handOver();
    }
  }

  /** Returns once every row has been taken. */
  void finish() throws IOException {
    handOver();
    Workers.await(taking);
  }

  /** Nothing is taken after it. */
  @Override
  public void close() {
    thread.shutdownNow();
    Uninterruptibles.awaitTerminationUninterruptibly(thread);
  }

  private void handOver() throws IOException {
    Workers.await(taking);
    List<@Nullable String[]> full = batch;
    batch = new ArrayList<>();
    bytes = 0;
    taking =
        thread.submit(
            () -> {
              for (@Nullable String[] cells : full) {
                taker.accept(cells, row.set(cells));
              }
              return full.size();
            });
  }
}
