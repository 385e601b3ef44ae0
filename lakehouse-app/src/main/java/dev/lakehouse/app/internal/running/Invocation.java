package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.time.InstantSource;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * What a command works with.
 *
 * @param pipeline that of {@code file}, on the lake and the input that the caller has chosen
 * @param sessions is asked only when there is work for Spark
 */
public record Invocation(
    PipelineFile file,
    PipelineSpec pipeline,
    Supplier<SparkSession> sessions,
    boolean onCluster,
    ProgressListener observer) {
  public Invocation {
    pipeline = pipeline.readIn(sessions);
  }

  public Engine engine() {
    return new Engine(this);
  }

  /** This call on the same pipeline with another lake or other options. */
  public Invocation in(PipelineSpec other) {
    return new Invocation(file, other, sessions, onCluster, observer);
  }

  /** Takes the lake's lock. */
  public Runner runner() {
    return new Runner(this, InstantSource.system());
  }

  public DryRun dryRun(RunRequest request) {
    // An environment stages in a place of its own, even while it reads production.
    Lake own =
        Lake.at(pipeline.environment().isPresent() ? pipeline.declaredLake() : pipeline.lake());
    return new DryRun(
        this,
        new Scratch(Lake.at(pipeline.lake()), Scratch.of(own, onCluster).folder()),
        request,
        any -> true);
  }
}
