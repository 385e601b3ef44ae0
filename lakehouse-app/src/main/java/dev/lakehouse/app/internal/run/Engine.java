package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.table.committing.spark.CatalogTables;
import dev.lakehouse.gold.internal.window.WindowStream;
import dev.lakehouse.silver.internal.ContractPlan;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Spark, started on first use, and all that outlasts one run in it. */
final class Engine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

  private record Started(
      SparkSession spark, PipelineCheck.Plans plans, boolean choosesPartitions) {}

  private final PipelineFile file;
  private final Pipeline pipeline;
  private final Supplier<SparkSession> sessions;
  private final boolean onCluster;
  private final RunObserver observer;
  private final Map<String, WindowStream> streams = new HashMap<>();
  private @Nullable Started started;

  Engine(
      PipelineFile file,
      Pipeline pipeline,
      Supplier<SparkSession> sessions,
      boolean onCluster,
      RunObserver observer) {
    this.onCluster = onCluster;
    this.file = file;
    this.pipeline = pipeline;
    this.sessions = sessions;
    this.observer = observer;
  }

  boolean isOnCluster() {
    return onCluster;
  }

  Crews crews() {
    return onCluster ? Crews.onExecutors(pipeline, this::spark) : Crews.inThisProcess(pipeline);
  }

  synchronized boolean isStarted() {
    return started != null;
  }

  SparkSession spark() {
    return started().spark();
  }

  ContractPlan contract(SilverTable table) {
    return requireNonNull(started().plans().contracts().get(table.name()));
  }

  WindowStream stream(WindowTable table, Lake lake) {
    return streams.computeIfAbsent(
        table.name(),
        name ->
            new WindowStream(
                spark(),
                requireNonNull(started().plans().windows().get(name)),
                lake.checkpoint(name),
                pipeline.streaming().statePartitions()));
  }

  /** Throws for the mistakes in SQL that show only with the columns of these sources. */
  void checkSql(Map<String, StructType> sources) {
    PipelineCheck.check(file, SqlAnalyzer.of(spark()), sources);
  }

  /**
   * Whether the number of shuffle partitions is ours to choose: not on a cluster, nor if the user
   * has set it.
   */
  boolean choosesPartitions() {
    return started().choosesPartitions();
  }

  @Override
  public void close() {
    streams.values().forEach(WindowStream::close);
  }

  private synchronized Started started() {
    if (started == null) {
      try (RunObserver.Activity unused = observer.begin("Starting Spark", 0)) {
        SparkSession spark = Sessions.workingCopy(sessions.get());
        LOG.info("Spark {} is ready on {}", spark.version(), spark.sparkContext().master());
        SqlFunctions.register(spark);
        pipeline
            .database()
            .ifPresent(database -> CatalogTables.requireFree(spark, database, pipeline.outputs()));
        started =
            new Started(
                spark,
                PipelineCheck.check(file, SqlAnalyzer.of(spark), Map.of()),
                !onCluster && !Sessions.isSet(spark, TableBuilder.SHUFFLE_PARTITIONS));
      }
    }
    return started;
  }
}
