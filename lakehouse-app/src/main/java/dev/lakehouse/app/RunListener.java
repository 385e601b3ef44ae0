package dev.lakehouse.app;

import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import java.nio.file.Path;
import java.time.Duration;

/** Is told what a command is doing, and what the runs of a watch come to. */
public interface RunListener extends ProgressListener {

  /**
   * A run has passed its checks, and from here on leaves a record. {@code logs} is the lake's
   * folder for log files.
   */
  default void recording(long run, Path logs) {}

  /**
   * With {@code files_per_trigger}, one of the runs that {@code run} takes to catch up has ended.
   */
  default void batch(RunResult result) {}

  /** A watch is ready, and looks once in each interval: for files, and perhaps at servers too. */
  default void watching(Duration interval, boolean asksServers) {}

  /** A watch has published a run. */
  default void published(RunResult result) {}

  /** A watch holds back a file, and goes on with the others. */
  default void held(WatchResult.Held file, String reason) {}

  /** A watch waits, for a reason that no file is to blame for. */
  default void waiting(String reason) {}
}
