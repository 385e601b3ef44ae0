package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.core.internal.lake.Lake;

/** Is told what a run is doing, from several threads. */
public interface RunObserver extends ProgressListener {
  RunObserver SILENT = new RunObserver() {};

  /** The run has passed its checks, and from here on leaves a record in the lake. */
  default void recording(Lake lake, long run) {}

  /** One of several runs that catch up has ended. */
  default void batch(Outcome outcome) {}
}
