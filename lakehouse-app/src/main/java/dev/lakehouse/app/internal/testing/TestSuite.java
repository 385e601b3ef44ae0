package dev.lakehouse.app.internal.testing;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Runs a pipeline's tests side by side, on one Spark. */
public final class TestSuite {
  private final PipelineFile file;
  private final Supplier<SparkSession> session;
  private final Supplier<Map<String, StructType>> schemas;

  /** {@code sessions} is asked once, and only if a test runs. */
  public TestSuite(PipelineFile file, Supplier<SparkSession> sessions) {
    this.file = file;
    session = Suppliers.memoize(() -> forFewRows(sessions.get()));
    schemas =
        Suppliers.memoize(
            () -> {
              Map<String, StructType> all = new HashMap<>();
              PipelineCheck.check(file, file.pipeline(), SqlAnalyzer.of(session.get()), Map.of())
                  .values()
                  .forEach(builder -> all.putAll(builder.schemas()));
              return all;
            });
  }

  /** Tests keep their lakes in this machine's folder for temporary files. */
  public static void requireLocal(String command, boolean onCluster) {
    if (onCluster) {
      throw LakehouseException.invalid(
          command + " runs on this machine alone. Leave out --master, or give it local[*].");
    }
  }

  /** The results, in the tests' order. It throws for a mistake in the pipeline. */
  public List<TestResult> run(List<ProjectTest> tests, boolean records) {
    if (!tests.isEmpty()) {
      requireNonNull(schemas.get());
    }
    try {
      return Workers.ofThreads(Runtime.getRuntime().availableProcessors() + 1)
          .map(tests, (test, progress) -> new TestRun(this, test, records).play(), bytes -> {});
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot run the tests: " + Words.cause(e) + ". Check the folder for temporary files.", e);
    }
  }

  /**
   * All that a test's result depends on, but for the clock and its given files. Equal values give
   * equal results.
   */
  public Object basisOf(ProjectTest test) {
    Set<String> read = pipeline().upstreamOf(new TestRun(this, test, false).wanted());
    return List.of(
        test,
        pipeline().sources().stream().filter(source -> read.contains(source.name())).toList(),
        pipeline().tables().stream().filter(table -> read.contains(table.name())).toList());
  }

  PipelineFile file() {
    return file;
  }

  PipelineSpec pipeline() {
    return file.pipeline();
  }

  SparkSession session() {
    return session.get();
  }

  Optional<StructType> schemaOf(String table) {
    return Optional.ofNullable(schemas.get().get(table));
  }

  /** Planning and compiling would take longer than the rows do. */
  private static SparkSession forFewRows(SparkSession spark) {
    SparkSession session = LakeQuery.session(spark);
    session.conf().set("spark.sql.shuffle.partitions", 1);
    session.conf().set("spark.sql.leafNodeDefaultParallelism", 1);
    session.conf().set("spark.sql.adaptive.enabled", false);
    session.conf().set("spark.sql.codegen.wholeStage", false);
    return session;
  }
}
