package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.result.ProgressListener;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A run's warnings, from any thread. Each is logged, shown as it comes, and kept for the record.
 */
final class Warnings {
  private static final Logger LOG = LoggerFactory.getLogger(Warnings.class);
  private static final int MOST_SHOWN_OF_FILES = 20;

  private final ProgressListener observer;
  private final List<String> all = new ArrayList<>();
  private int ofFiles;

  Warnings(ProgressListener observer) {
    this.observer = observer;
  }

  synchronized void add(String message) {
    keep(message);
    observer.warning(message);
  }

  /** There can be one for each file, and they must not bury those about tables. */
  synchronized void addOfFile(String message) {
    keep(message);
    if (++ofFiles <= MOST_SHOWN_OF_FILES) {
      observer.warning(message);
    } else if (ofFiles == MOST_SHOWN_OF_FILES + 1) {
      observer.warning("There are more warnings. The run's log and --json have them all.");
    }
  }

  synchronized List<String> soFar() {
    return List.copyOf(all);
  }

  private void keep(String message) {
    LOG.warn(message);
    all.add(message);
  }
}
