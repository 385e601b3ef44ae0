package dev.lakehouse.bench;

import com.google.common.base.Stopwatch;
import dev.lakehouse.app.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Starts whole processes, and times them from start to exit. {@code heap} is a JVM option. */
record Processes(Bench bench, String heap, Path checkout) {
  Processes(Bench bench) {
    this(bench, "-Xmx2g");
  }

  Processes(Bench bench, String heap) {
    this(bench, heap, bench.checkout());
  }

  /** Starts the launcher of the checkout that {@code -Dbench.against} names. */
  Optional<Processes> otherRelease() {
    return bench.against().map(other -> new Processes(bench, heap, other));
  }

  /** Runs the food pipeline, and fails unless it ends with the given status. */
  Trial runFood(Path input, Path lake, String status, String... flags) throws IOException {
    List<Object> arguments = new ArrayList<>();
    Collections.addAll(arguments, "run", checkout.resolve("sample-data/food"), "--json");
    Collections.addAll(arguments, "--input", "raw_products=" + input, "--lake", lake);
    arguments.addAll(List.of(flags));
    Trial trial = time(lakehouse(arguments.toArray()));
    if (!Files.readString(output()).contains("\"status\":\"" + status + "\"")) {
      throw new IOException("The run was not " + status + ":\n" + Files.readString(output()));
    }
    return trial;
  }

  /**
   * At a small size it does without the launcher, which would first build itself, unless two
   * releases are compared.
   */
  ProcessBuilder lakehouse(Object... arguments) {
    return bench.isFullSize() || bench.against().isPresent()
        ? command(Stream.of(checkout.resolve("lakehouse")), arguments)
        : java(Main.class, arguments);
  }

  ProcessBuilder java(Class<?> main, Object... arguments) {
    return command(
        Stream.of(
            Path.of(System.getProperty("java.home"), "bin", "java"),
            "@" + bench.checkout().resolve(".mvn/jvm.config"),
            heap,
            "-cp",
            System.getProperty("java.class.path"),
            main.getName()),
        arguments);
  }

  Trial time(ProcessBuilder process) throws IOException {
    process.redirectErrorStream(true).redirectOutput(output().toFile());
    Stopwatch time = Stopwatch.createStarted();
    if (process.start().onExit().join().exitValue() != 0) {
      throw new IOException(process.command().get(0) + " failed:\n" + Files.readString(output()));
    }
    return Trial.of("seconds", time.elapsed().toMillis() / 1000.0);
  }

  private ProcessBuilder command(Stream<Object> program, Object... arguments) {
    ProcessBuilder process =
        new ProcessBuilder(
            Stream.concat(program, Arrays.stream(arguments)).map(Object::toString).toList());
    Map<String, String> environment = process.environment();
    environment.put("JAVA_OPTS", heap);
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("SPARK_LOCAL_IP", "127.0.0.1");
    return process;
  }

  private Path output() {
    return bench.scratch().resolve("output.log");
  }
}
