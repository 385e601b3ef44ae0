package dev.lakehouse.app.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Secrets;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.Property;
import org.jspecify.annotations.Nullable;

/**
 * Sends log lines to the day's file in the lake. Until the run may write to the lake they wait in
 * memory, so a run that is refused leaves nothing behind. An object cannot be appended to, so in a
 * store they go on waiting, and leave in a new file now and then and at the end.
 */
public final class EngineLog extends AbstractAppender implements AutoCloseable {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final int MOST_WAITING_CHARACTERS = 10_000_000;

  private static final Duration BETWEEN_UPLOADS = Duration.ofMinutes(10);

  private final Consumer<String> console;
  private final Consumer<String> problems;
  private final StringBuilder waiting = new StringBuilder();
  private @Nullable PrintWriter file;
  private @Nullable Path path;
  private boolean isDiscreet;
  private Instant lastUpload = Instant.now();

  private EngineLog(Consumer<String> console, Consumer<String> problems) {
    super("lake", null, null, true, Property.EMPTY_ARRAY);
    this.console = console;
    this.problems = problems;
  }

  /** Call it before anything logs. Spark adds a console appender if it finds none at all. */
  public static void keepOffTheConsole() {
    System.setProperty(
        "log4j2.configurationFile", "classpath:dev/lakehouse/app/internal/cli/log4j2.properties");
    System.setProperty("log4j2.shutdownHookEnabled", "false");
    // The AWS SDK has an SLF4J of its own, which complains in three lines that it has no back end.
    System.setErr(
        new PrintStream(System.err, true) {
          @Override
          public void println(@Nullable String line) {
            if (line == null || !line.startsWith("SLF4J: ")) {
              super.println(line);
            }
          }
        });
  }

  /** Starts to collect. The library's own lines, but not Spark's, also go to {@code console}. */
  static EngineLog attach(Consumer<String> console, Consumer<String> problems) {
    EngineLog log = new EngineLog(console, problems);
    log.start();
    root().addAppender(log);
    return log;
  }

  /** From now on it leaves out what Spark and other libraries say, which may quote any value. */
  synchronized void beDiscreet() {
    isDiscreet = true;
  }

  void writeTo(Path logs) {
    if (isOnDisk(logs)) {
      appendTo(logs);
    } else if (path().isEmpty() || lastUpload.plus(BETWEEN_UPLOADS).isBefore(Instant.now())) {
      upload();
      lastUpload = Instant.now();
      synchronized (this) {
        path = logs.resolve("lakehouse-" + TIME.format(lastUpload).replace(":", "") + ".log");
      }
    }
  }

  /** The upload holds no lock while it writes, because the connector's threads log too. */
  private void upload() {
    Optional<Path> object = path().filter(place -> !isOnDisk(place));
    if (object.isPresent()) {
      String text;
      synchronized (this) {
        text = waiting.toString();
        waiting.setLength(0);
      }
      try {
        Files.write(object.get(), text.getBytes(UTF_8));
      } catch (IOException | LakehouseException e) {
        problems.accept("Warning: the log could not be saved. " + e.getMessage());
      }
    }
  }

  private synchronized void appendTo(Path logs) {
    try {
      Path today =
          Files.createDirectories(logs)
              .resolve("lakehouse-" + LocalDate.now(ZoneOffset.UTC) + ".log");
      // A purge deletes the logs.
      if (today.equals(path) && Files.exists(today)) {
        return;
      }
      PrintWriter yesterday = file;
      file =
          new PrintWriter(
              Files.newBufferedWriter(today, StandardOpenOption.CREATE, StandardOpenOption.APPEND));
      path = today;
      file.append(waiting).flush();
      waiting.setLength(0);
      if (yesterday != null) {
        yesterday.close();
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write to the lake at %s: %s. Check its permissions and the disk's free space, or choose another folder with --lake."
              .formatted(logs, Words.cause(e)),
          e);
    }
  }

  private static boolean isOnDisk(Path place) {
    return place.getFileSystem().equals(FileSystems.getDefault());
  }

  synchronized Optional<Path> path() {
    return Optional.ofNullable(path);
  }

  @Override
  public synchronized void append(LogEvent event) {
    String logger = event.getLoggerName();
    boolean isOwn = logger.startsWith("dev.lakehouse");
    boolean isShown = isOwn || !isDiscreet;
    String line =
        String.format(
            Locale.ROOT,
            "%s %-5s %s: %s",
            TIME.format(Instant.ofEpochMilli(event.getTimeMillis())),
            event.getLevel(),
            logger.substring(logger.lastIndexOf('.') + 1),
            isShown
                ? Secrets.hide(event.getMessage().getFormattedMessage())
                : "[left out, because the pipeline has sensitive columns]");
    if (isOwn && event.getLevel().isMoreSpecificThan(Level.INFO)) {
      console.accept(line);
    }
    String entry = line + "\n";
    if (isShown && event.getThrown() != null) {
      entry += Secrets.hide(Throwables.getStackTraceAsString(event.getThrown()));
    }
    if (file != null) {
      file.append(entry).flush();
    } else if (waiting.length() < MOST_WAITING_CHARACTERS) {
      waiting.append(entry);
    }
  }

  @Override
  public void close() {
    root().removeAppender(this);
    upload();
    synchronized (this) {
      if (file != null) {
        file.close();
      }
    }
  }

  private static org.apache.logging.log4j.core.Logger root() {
    return (org.apache.logging.log4j.core.Logger) LogManager.getRootLogger();
  }
}
