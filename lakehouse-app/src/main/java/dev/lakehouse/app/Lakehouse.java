package dev.lakehouse.app;

import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.internal.store.StoreSettings;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A pipeline, ready to run.
 *
 * <p>It works in a copy of the caller's {@code SparkSession}: that session's functions can be used
 * in the pipeline's SQL, its settings and views stay as they are, and it is never stopped. Problems
 * that the user can mend are thrown as {@link dev.lakehouse.core.LakehouseException}.
 */
public final class Lakehouse {
  private final PipelineFile file;
  private final PipelineSpec pipeline;

  private Lakehouse(PipelineFile file, PipelineSpec pipeline) {
    this.file = file;
    this.pipeline = pipeline;
  }

  /** Loads a YAML file, or the {@code pipeline.yaml} in a folder. */
  public static Lakehouse load(Path path) {
    SparkSupport.require();
    PipelineFile file = PipelineCheck.load(UserPaths.require(path), System.getenv());
    return new Lakehouse(file, file.pipeline());
  }

  /** The same, for a path or an {@code s3a://} or {@code abfss://} address. */
  public static Lakehouse load(String path) {
    SparkSupport.require();
    return load(UserPaths.require(path));
  }

  /** The same pipeline on another lake. */
  public Lakehouse withLake(Path lake) {
    return new Lakehouse(file, pipeline.withLake(UserPaths.require(lake)));
  }

  /** The same, for a path or an {@code s3a://} or {@code abfss://} address. */
  public Lakehouse withLake(String lake) {
    return withLake(UserPaths.require(lake));
  }

  /** The same pipeline with a lake and exports of its own, as {@code --env} gives them. */
  public Lakehouse withEnv(String name) {
    return new Lakehouse(file, pipeline.in(name));
  }

  /** The same pipeline, with a source read from another file, folder or glob. */
  public Lakehouse withInput(String source, String files) {
    return new Lakehouse(file, pipeline.withInput(source, List.of(UserPaths.pattern(files))));
  }

  /** Brings the lake up to date. A blocked run returns normally, with its reasons. */
  public RunResult run(SparkSession spark) {
    StoreSettings.use(spark, pipeline.places());
    RunResult result;
    try (Runner runner =
        new Runner(
            file, pipeline, () -> spark, !spark.sparkContext().isLocal(), RunObserver.SILENT)) {
      result = new RunResult(runner.catchUp(Refresh.NONE));
    }
    if (result.status() != RunResult.Status.BLOCKED) {
      register(spark);
    }
    return result;
  }

  /**
   * Enters the last published tables in the session's catalog, under the pipeline's {@code
   * database}. A run does this itself. Without a {@code database} it does nothing.
   */
  public void register(SparkSession spark) {
    StoreSettings.use(spark, pipeline.places());
    if (pipeline.database().isPresent()) {
      LakeView.latest(pipeline).register(spark);
    }
  }

  /** The last published run. Use it to read several tables while runs may go on. */
  public Snapshot snapshot() {
    return new Snapshot(LakeView.latest(pipeline));
  }

  /** An earlier run, unless it has been vacuumed. */
  public Snapshot snapshot(long run) {
    return new Snapshot(LakeView.ofRun(pipeline, run));
  }

  /** A table, a quarantine or a bronze source, as of the last published run. */
  public Dataset<Row> table(SparkSession spark, String name) {
    StoreSettings.use(spark, pipeline.places());
    return LakeView.latest(pipeline).read(spark, name);
  }

  /** The same, to be read without Spark. The lookup stays with that run. */
  public Lookup lookup(String name) {
    return snapshot().lookup(name);
  }
}
