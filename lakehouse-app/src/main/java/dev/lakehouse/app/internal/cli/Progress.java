package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.clip;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import dev.lakehouse.app.RunListener;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicLong;

/** Shows work under way: on a terminal as one line that is redrawn, otherwise as plain lines. */
final class Progress implements RunListener, AutoCloseable {
  private static final String ERASE_LINE = "\r\033[K";
  private static final int WIDTH = 79;

  private final PrintWriter err;
  private final boolean terminal;
  private final Stopwatch time = Stopwatch.createStarted();
  private final List<Entry> active = new ArrayList<>();
  private final Timer timer = new Timer("lakehouse-progress", true);

  /** While it is not, the line may hold a question. */
  private boolean isDrawn;

  Progress(Context context) {
    err = context.err();
    terminal = context.terminal();
    if (terminal) {
      timer.schedule(
          new TimerTask() {
            @Override
            public void run() {
              draw();
            }
          },
          200,
          200);
    }
  }

  @Override
  public synchronized Activity begin(String label, long bytes) {
    Entry entry = new Entry(label, bytes);
    active.add(entry);
    if (!terminal) {
      err.println(label + (bytes > 0 ? " (" + Words.bytes(bytes) + ")" : ""));
    }
    draw();
    return entry;
  }

  /** Takes the redrawn line away while something is printed to standard output. */
  synchronized void around(Runnable printing) {
    err.append(terminal ? ERASE_LINE : "").flush();
    printing.run();
    draw();
  }

  /** Prints a line that stays. */
  synchronized void println(String line) {
    err.println((terminal ? ERASE_LINE : "") + line);
    draw();
  }

  @Override
  public synchronized void close() {
    timer.cancel();
    active.clear();
    draw();
  }

  private synchronized void draw() {
    if (terminal && (isDrawn || !active.isEmpty())) {
      isDrawn = !active.isEmpty();
      String work = active.stream().map(Entry::describe).collect(joining(", "));
      String line = isDrawn ? time.elapsed().toSeconds() + " s  " + work : "";
      err.append(ERASE_LINE).append(clip(line, WIDTH)).flush();
    }
  }

  final class Entry implements Activity {
    private final String label;
    private final long total;
    private final AtomicLong done = new AtomicLong();

    Entry(String label, long total) {
      this.label = label;
      this.total = total;
    }

    @Override
    public void advance(long bytes) {
      done.addAndGet(bytes);
    }

    @Override
    public void close() {
      synchronized (Progress.this) {
        active.remove(this);
        draw();
      }
    }

    String describe() {
      return total == 0
          ? label
          : label + ": " + Words.bytes(Math.min(total, done.get())) + " of " + Words.bytes(total);
    }
  }
}
