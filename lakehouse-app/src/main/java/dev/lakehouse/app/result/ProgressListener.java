package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.time.Duration;

/** Is told of work under way. It may be called from several threads at once, and must not throw. */
public interface ProgressListener {
  /** Listens to nothing. */
  ProgressListener SILENT = new ProgressListener() {};

  /** A piece of work that is under way. It is closed when it ends. */
  @FunctionalInterface
  interface Activity extends AutoCloseable {
    /** So many more bytes have been read. */
    void advance(long bytes);

    @Override
    default void close() {}
  }

  /** Work begins. {@code bytes} is how much it will read, or 0 if that says nothing. */
  default Activity begin(String label, long bytes) {
    return done -> {};
  }

  default void warning(String message) {}

  /**
   * A run has passed its checks, and from here on leaves a record. {@code logs} is the lake's
   * folder for log files.
   */
  default void recording(long run, Path logs) {}

  /** A watch is ready, and looks once in each interval: for files, and perhaps at servers too. */
  default void watching(Duration interval, boolean asksServers) {}

  /** A watch holds back a file, and goes on with the others. */
  default void held(WatchResult.Held file, String reason) {}

  /** A watch waits, for a reason that no file is to blame for. */
  default void waiting(String reason) {}
}
