package dev.lakehouse.app;

import dev.lakehouse.app.result.ProgressListener;

/** Is told what a command is doing, and what the runs of a watch come to. */
public interface RunListener extends ProgressListener {

  /**
   * With {@code files_per_trigger}, one of the runs that {@code run} takes to catch up has ended.
   */
  default void batch(RunResult result) {}

  /** A watch has published a run. */
  default void published(RunResult result) {}
}
