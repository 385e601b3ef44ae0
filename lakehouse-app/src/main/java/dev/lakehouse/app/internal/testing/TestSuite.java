package dev.lakehouse.app.internal.testing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.result.TestReport;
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
import java.util.Set;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Runs a pipeline's tests side by side, on one Spark. */
public record TestSuite(PipelineFile file, SparkSession session, Map<String, StructType> schemas) {

  /**
   * How one test fared.
   *
   * @param results for each step, what its {@code expect} would have to be; empty unless it is
   *     recorded
   */
  public record Result(ProjectTest test, TestReport.Case outcome, List<ObjectNode> results) {}

  /** Throws for a mistake in the pipeline. */
  public static TestSuite of(PipelineFile file, SparkSession spark) {
    SparkSession session = LakeQuery.session(spark);
    // Planning and compiling would take longer than the rows do.
    session.conf().set("spark.sql.shuffle.partitions", 1);
    session.conf().set("spark.sql.leafNodeDefaultParallelism", 1);
    session.conf().set("spark.sql.adaptive.enabled", false);
    session.conf().set("spark.sql.codegen.wholeStage", false);
    Map<String, StructType> schemas = new HashMap<>();
    PipelineCheck.check(file, file.pipeline(), SqlAnalyzer.of(session), Map.of())
        .values()
        .forEach(builder -> schemas.putAll(builder.schemas()));
    return new TestSuite(file, session, schemas);
  }

  /** Tests keep their lakes in this machine's folder for temporary files. */
  public static void requireLocal(String command, boolean onCluster) {
    if (onCluster) {
      throw LakehouseException.invalid(
          command + " runs on this machine alone. Leave out --master, or give it local[*].");
    }
  }

  /** The results, in the tests' order. */
  public List<Result> run(List<ProjectTest> tests, boolean records) {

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

  /** A test can give a view its rows, and expect some, as with a table. */
  PipelineSpec pipeline() {
    return file.pipeline().withViewsStored();
  }
}
