package dev.lakehouse.app.internal.running;

import dev.lakehouse.core.internal.lake.Lake;

/** Is told what a run is doing, from several threads. */
public interface RunObserver {
  RunObserver SILENT = new RunObserver() {};

  /** A piece of work that is under way. */
  @FunctionalInterface
  interface Activity extends AutoCloseable {
    void advance(long bytes);

    @Override
    default void close() {}
  }

  /** Work begins. {@code bytes} is how much it will read, or 0 if that says nothing. */
  default Activity begin(String label, long bytes) {
    return done -> {};
  }

  /** The run has passed its checks, and from here on leaves a record in the lake. */
  default void recording(Lake lake, long run) {}

  default void warning(String message) {}

  /** One of several runs that catch up has ended. */
  default void batch(Outcome outcome) {}
}
