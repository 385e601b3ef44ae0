package dev.lakehouse.app.internal.dev;

import com.google.common.base.Stopwatch;
import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.diffing.Diff;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.testing.TestSuite;
import dev.lakehouse.app.result.DevListener;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * After each save, finds a project's mistakes, its tests' results and the diff of the tables that
 * the edit reaches. It publishes nothing.
 */
public final class DevLoop {
  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(40);

  private final Path main;
  private final Supplier<PipelineFile> reader;
  private final Function<PipelineFile, PipelineSpec> placing;
  private final Supplier<SparkSession> sessions;
  private final DevListener listener;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Set<Path> watched = new HashSet<>();
  private final Map<Path, String> seen = new HashMap<>();
  private Map<Object, TestReport.Case> results = Map.of();

  /** The pipeline of the last diff. */
  private @Nullable PipelineSpec shown;

  /**
   * A loop on the pipeline file {@code main}.
   *
   * @param reader reads it as far as it can, whatever mistakes it has
   * @param placing puts its pipeline on the lake and the input that the caller has chosen
   */
  public DevLoop(
      Path main,
      Supplier<PipelineFile> reader,
      Function<PipelineFile, PipelineSpec> placing,
      Supplier<SparkSession> spark,
      DevListener listener) {
    if (!Files.isRegularFile(main)) {
      throw LakehouseException.invalid(
          "There is no pipeline file "
              + main
              + ". Name a YAML file, or a folder that holds pipeline.yaml.");
    }
    this.main = main;
    this.reader = reader;
    this.placing = placing;
    this.listener = listener;
    sessions = Suppliers.memoize(() -> LakeQuery.session(spark.get()));
  }

  /** Returns once {@code until} has completed, which cancels the work under way. */
  public void run(CompletionStage<?> until) {
    SparkContext spark = sessions.get().sparkContext();
    TestSuite.requireLocal("dev", !spark.isLocal());
    // The threads of a round inherit the tag, and so their jobs can be cancelled.
    String tag = "lakehouse-dev-" + UUID.randomUUID();
    spark.addJobTag(tag);
    until.whenComplete(
        (value, failure) -> {
          stop.countDown();
          spark.cancelJobsWithTag(tag);
        });
    watch(Stream.of(main, main.resolveSibling(ProjectTests.FOLDER)));
    try {
      do {
        round();
      } while (awaitSave());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      spark.removeJobTag(tag);
    }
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
    listener.began();
    despiteFailure(
        () -> {
          PipelineFile file = reader.get();
          watch(file.pipeline().project().files().stream());
          TestSuite suite = TestSuite.of(file, sessions.get());
          PipelineSpec pipeline = placing.apply(file);
          despiteFailure(() -> test(suite));
          despiteFailure(() -> diff(file, pipeline));
        });
    listener.ended(time.elapsed());
  }

  /** A test that nothing has changed for keeps its result. */
  private void test(TestSuite suite) {
    List<ProjectTest> tests = ProjectTests.load(suite.file().pipeline(), main);
    watch(tests.stream().flatMap(test -> test.givenFiles().stream()));

    Map<ProjectTest, Object> bases =
        Maps.toMap(
            tests, test -> List.of(suite.basisOf(test), ProjectStamps.of(test.givenFiles())));
    Map<Object, TestReport.Case> known =
        new HashMap<>(Maps.filterKeys(results, bases::containsValue));
    suite
        .run(tests.stream().filter(test -> !known.containsKey(bases.get(test))).toList(), false)
        .forEach(result -> known.put(bases.get(result.test()), result.outcome()));
    results = known;
    if (!tests.isEmpty()) {
      listener.tested(
          new TestReport(tests.stream().map(bases::get).map(known::get).toList(), List.of()));
    }
  }

  private void diff(PipelineFile file, PipelineSpec pipeline) {
    PipelineSpec before = shown;
    Set<String> reached =
        pipeline.downstreamOf(before == null ? pipeline.outputs() : edited(before, pipeline));
    Predicate<String> wanted = name -> reached.contains(name) || !pipeline.outputs().contains(name);
    if (before != null && reached.isEmpty() && pipeline.outputs().containsAll(before.outputs())) {
      listener.unaffected();
      return;
    }
    Invocation call =
        new Invocation(file, pipeline, sessions, /* onCluster= */ false, ProgressListener.SILENT);
    listener.compared(new Diff(call, wanted).ofNextRun(RunRequest.NONE, /* checksAll= */ false));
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
      if (stop.getCount() > 0) {
        listener.failed(Failures.explain("That failed", e));
      }
    }
  }
}
