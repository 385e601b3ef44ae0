package dev.lakehouse.app.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.lakehouse.app.internal.cli.spark.SparkHost;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * What a command gets from the process around it.
 *
 * @param terminal whether standard error is a terminal
 * @param command how the user calls the program, for the commands that it suggests
 * @param spark gives a session with the given settings
 * @param onStop has Ctrl-C and SIGTERM call the given action, in place of ending the process
 */
public record Context(
    PrintWriter out,
    PrintWriter err,
    Map<String, String> environment,
    boolean terminal,
    String command,
    Function<Map<String, String>, SparkSession> spark,
    Consumer<Runnable> onStop) {

  public static Context ofThisProcess(EmbeddedSpark spark) {
    // Java 17 cannot tell whether standard error is a terminal, so the launcher says.
    return new Context(
        utf8(FileDescriptor.out, false),
        utf8(FileDescriptor.err, true),
        System.getenv(),
        Boolean.getBoolean("lakehouse.terminal"),
        System.getProperty(
            "lakehouse.command", HostedJvm.isSparkSubmit() ? "lakehouse" : "./lakehouse"),
        spark::start,
        Context::handleSignals);
  }

  /** A shutdown hook would race with Spark's own. A second signal ends the process at once. */
  private static void handleSignals(Runnable action) {
    AtomicBoolean seen = new AtomicBoolean();
    for (String signal : List.of("INT", "TERM")) {
      SparkHost.onSignal(
          signal,
          () -> {
            boolean isFirst = !seen.getAndSet(true);
            if (isFirst) {
              action.run();
            }
            return isFirst;
          });
    }
  }

  /** A command line that can be pasted into a shell, whatever its arguments hold. */
  String commandLine(List<String> arguments) {
    return Stream.concat(Stream.of(command), arguments.stream())
        .map(
            word -> word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
        .collect(joining(" "));
  }

  private static PrintWriter utf8(FileDescriptor stream, boolean flushEachLine) {
    return new PrintWriter(new FileOutputStream(stream), flushEachLine, UTF_8);
  }
}
