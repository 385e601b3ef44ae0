package dev.lakehouse.app.internal.dev;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.diffing.Diff;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.print.DiffPrinter;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.testing.TestReport;
import dev.lakehouse.app.internal.testing.TestResult;
import dev.lakehouse.app.internal.testing.TestSuite;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * After each save, prints a project's mistakes, its tests' results and the diff of the tables that
 * the edit reaches. It publishes nothing.
 */
public final class DevLoop {
  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(40);

  /** How the command line reads the project. */
  public interface Setup {
    /** As far as it can be read, whatever mistakes it has. */
    PipelineFile read();

    /** On the lake and the input that the user has chosen. */
    PipelineSpec pipeline(PipelineFile file);

    /** Prints a failure as any command would. */
    void explain(RuntimeException failure);
  }

  private final Path main;
  private final Setup setup;
  private final Supplier<SparkSession> sessions;
  private final PrintWriter out;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Set<Path> watched = new HashSet<>();
  private final Map<Path, String> seen = new HashMap<>();
  private Map<Object, TestResult> results = Map.of();

  /** The pipeline of the last diff. */
  private @Nullable PipelineSpec shown;

  /** {@code main} is the pipeline file. */
  public DevLoop(Path main, Setup setup, Supplier<SparkSession> sessions, PrintWriter out) {
    this.main = main;
    this.setup = setup;
    this.sessions = sessions;
    this.out = out;
  }

  /** Returns after {@link #stop}. */
  public void run() {
    watch(Stream.of(main, main.resolveSibling(ProjectTests.FOLDER)));
    try {
      do {
        round();
      } while (awaitSave());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Any thread may call it. */
  public void stop() {
    stop.countDown();
  }

  /**
   * False if it was stopped first. An editor may write a file in several steps, so it waits for two
   * equal looks.
   */
  private boolean awaitSave() throws InterruptedException {
    Map<Path, String> last = seen;
    while (!stop.await(BETWEEN_LOOKS.toMillis(), TimeUnit.MILLISECONDS)) {
      Map<Path, String> now = ProjectStamps.of(watched);
      if (!now.equals(seen) && now.equals(last)) {
        seen.clear();
        seen.putAll(now);
        return true;
      }
      last = now;
    }
    return false;
  }

  private void round() {
    Stopwatch time = Stopwatch.createStarted();
    out.println(
        "\n== "
            + LocalTime.now(ZoneOffset.UTC)
                .format(DateTimeFormatter.ofPattern("HH:mm:ss 'UTC'", Locale.ROOT)));
    despiteFailure(
        () -> {
          PipelineFile file = setup.read();
          watch(file.pipeline().project().files().stream());
          PipelineCheck.check(file, file.pipeline(), SqlAnalyzer.of(sessions.get()), Map.of());
          PipelineSpec pipeline = setup.pipeline(file);
          despiteFailure(() -> test(file));
          despiteFailure(() -> diff(file, pipeline));
        });
    out.printf(
        Locale.ROOT,
        "%nDone in %.1f s. Waiting for a save; Ctrl-C stops.%n",
        time.elapsed().toMillis() / 1000.0);
    out.flush();
  }

  /** A test that nothing has changed for keeps its result. */
  private void test(PipelineFile file) {
    List<ProjectTest> tests = ProjectTests.load(file.pipeline(), main);
    watch(tests.stream().flatMap(test -> test.givenFiles().stream()));
    TestSuite suite = new TestSuite(file, sessions);
    Map<ProjectTest, Object> bases =
        Maps.toMap(
            tests, test -> List.of(suite.basisOf(test), ProjectStamps.of(test.givenFiles())));
    Map<Object, TestResult> known = new HashMap<>(Maps.filterKeys(results, bases::containsValue));
    suite
        .run(tests.stream().filter(test -> !known.containsKey(bases.get(test))).toList(), false)
        .forEach(result -> known.put(bases.get(result.test()), result));
    results = known;
    if (!tests.isEmpty()) {
      new TestReport(
              tests.stream().map(test -> requireNonNull(known.get(bases.get(test)))).toList())
          .print(out, /* namesThoseThatPass= */ false);
    }
  }

  private void diff(PipelineFile file, PipelineSpec pipeline) {
    PipelineSpec before = shown;
    Set<String> reached =
        pipeline.downstreamOf(before == null ? pipeline.outputs() : edited(before, pipeline));
    Predicate<String> wanted = name -> reached.contains(name) || !pipeline.outputs().contains(name);
    if (before != null && reached.isEmpty() && pipeline.outputs().containsAll(before.outputs())) {
      out.println("The edit reaches no table.");
      return;
    }
    try (DryRun next =
        new DryRun(
            file, pipeline, sessions, /* onCluster= */ false, Refresh.NONE, RunObserver.SILENT)) {
      Diff diff = Diff.ofNextRun(pipeline, next, wanted, /* checksAll= */ false);
      diff.warnings().forEach(warning -> out.println("Warning: " + warning));
      new DiffPrinter(diff).print(out);
    }
    shown = pipeline;
  }

  private static List<String> edited(PipelineSpec before, PipelineSpec now) {
    if (!before.lake().equals(now.lake())) {
      return now.outputs();
    }
    return Stream.concat(
            now.sources().stream()
                .filter(source -> !before.sources().contains(source))
                .map(SourceSpec::name),
            now.tables().stream()
                .filter(table -> !before.tables().contains(table))
                .map(Table::name))
        .toList();
  }

  /** A file stays watched when an edit no longer names it, since a broken pipeline names none. */
  private void watch(Stream<Path> paths) {
    ProjectStamps.of(
            paths.map(path -> path.toAbsolutePath().normalize()).filter(watched::add).toList())
        .forEach(seen::putIfAbsent);
  }

  private void despiteFailure(Runnable work) {
    try {
      if (stop.getCount() > 0) {
        work.run();
      }
    } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
      out.flush();
      if (stop.getCount() > 0) {
        setup.explain(Failures.explain("That failed", e));
      }
    }
    out.flush();
  }
}
