package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.parallel.ClusterWorkers;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.table.committing.spark.CatalogTables;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.io.IOException;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Spark, started on first use, and all that outlasts one run in it. */
public final class Engine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

  /** Enough to hide a store's latency, and few enough for a laptop's memory. */
  private static final int MOST_STREAMS = 8;

  private record Started(
      SparkSession spark, Map<String, TableBuilder> builders, boolean choosesPartitions) {}

  private final Invocation call;
  private final PipelineSpec pipeline;
  private @Nullable Started started;

  Engine(Invocation call) {
    this.call = call;
    pipeline = call.pipeline();
  }

  /** An engine on the same Spark, for the pipeline in another environment. */
  public Engine in(PipelineSpec environment) {
    return call.in(environment).engine();
  }

  ProgressListener observer() {
    return call.observer();
  }

  public PipelineSpec pipeline() {
    return pipeline;
  }

  boolean isOnCluster() {
    return call.onCluster();
  }

  /**
   * Who reads the bytes of files outside Spark's queries.
   *
   * @param threads how many read a disk in this process
   */
  Workers workers(int threads) {
    int streams =
        pipeline.inputsAndLake().stream()
            .mapToInt(place -> FileIO.of(place).concurrency())
            .max()
            .orElse(1);
    return call.onCluster()
        ? new ClusterWorkers(this::spark)
        : Workers.ofThreads(Math.max(threads, Math.min(streams, MOST_STREAMS)));
  }

  synchronized boolean isStarted() {
    return started != null;
  }

  public SparkSession spark() {
    return started().spark();
  }

  public TableBuilder builder(Table table) {
    return requireNonNull(started().builders().get(table.name()));
  }

  /** A failure, without what Spark said if that may quote a sensitive value. */
  RuntimeException discreet(RuntimeException failure) {
    return pipeline.hasSensitiveColumns() ? Failures.withoutValues(failure) : failure;
  }

  /** Spares later commands the checks that the start of Spark has made, if it has started. */
  void markChecked(Lake lake) throws IOException {
    if (isStarted()) {
      call.file().markChecked(lake, Release.VERSION);
    }
  }

  /** Points Spark's catalog at the published tables, if Spark has started. */
  void registerTables() {
    if (isStarted()) {
      LakeView.latest(pipeline).register(spark());
    }
  }

  /** Throws for the mistakes in SQL that show only with the files' headers. */
  void checkSql(Plan plan, Ingestion sources) {
    Set<String> queried = new HashSet<>();
    for (Table table : pipeline.tables()) {
      queried.addAll(
          table.hasContract() ? table.expectations().assertionInputs() : table.dependencies());
    }
    pipeline.views().forEach(view -> queried.addAll(view.inputs()));
    queried.removeIf(name -> !plan.isSource(name));
    // An earlier release may have published a query that leaks, so no step is needed to look.
    boolean mayLeak = pipeline.queriesMaskedSource() && !call.file().isChecked();
    if ((!plan.steps().isEmpty() || mayLeak) && !queried.isEmpty()) {
      PipelineCheck.check(
          call.file(),
          pipeline,
          SqlAnalyzer.of(spark()),
          Maps.toMap(queried, source -> sources.landing(source).view().schema()));
    }
  }

  /**
   * Whether the number of shuffle partitions is ours to choose: not on a cluster, nor if the user
   * has set it.
   */
  boolean choosesPartitions() {
    return started().choosesPartitions();
  }

  @Override
  public synchronized void close() {
    if (started != null) {
      started.builders().values().forEach(TableBuilder::close);
    }
  }

  private synchronized Started started() {
    if (started == null) {
      try (ProgressListener.Activity unused = observer().begin("Starting Spark", 0)) {
        SparkSession spark = Sessions.workingCopy(call.sessions().get());
        LOG.info("Spark {} is ready on {}", spark.version(), spark.sparkContext().master());
        SqlFunctions.register(spark);
        pipeline
            .database()
            .ifPresent(database -> CatalogTables.requireFree(spark, database, pipeline.outputs()));
        started =
            new Started(
                spark,
                PipelineCheck.check(call.file(), pipeline, SqlAnalyzer.of(spark), Map.of()),
                !call.onCluster() && !Sessions.isSet(spark, Stager.SHUFFLE_PARTITIONS));
      }
    }
    return started;
  }
}
