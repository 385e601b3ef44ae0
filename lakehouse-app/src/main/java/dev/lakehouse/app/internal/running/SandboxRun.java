package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.table.committing.Transaction;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** One run of a test, on a temporary lake that nobody else knows. */
public final class SandboxRun implements AutoCloseable {
  private final PipelineSpec pipeline;
  private final Lake lake;
  private final Engine engine;
  private final Ingestion sources;
  private final List<String> warnings = new ArrayList<>();
  private @Nullable Plan plan;

  /** Without {@code now}, the clock runs. */
  public SandboxRun(
      PipelineFile file,
      PipelineSpec pipeline,
      Supplier<SparkSession> sessions,
      Optional<Instant> now) {
    this.pipeline = pipeline;
    InstantSource clock = now.map(InstantSource::fixed).orElse(InstantSource.system());
    lake = Lake.at(pipeline.lake()).withClock(clock);
    engine =
        new Invocation(file, pipeline, sessions, /* onCluster= */ false, ProgressListener.SILENT)
            .engine();

    sources = Ingestion.list(engine, lake, RunRequest.NONE);
  }

  /** Lands the input, and says why no table could be built from it, if that is so. */
  public List<String> land() throws IOException {
    Folders.delete(lake.staging());
    Files.createDirectories(lake.staging());
    sources.land(ProgressListener.SILENT, () -> {});
    plan = sources.plan();
    sources.checkColumns(plan, warnings::add);
    return sources.holds().problems();
  }

  public Execution stage() {
    return Execution.preview(
        sources, requireNonNull(plan), Set.copyOf(pipeline.outputs()), warnings::add);
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /**
   * Lets a later run go on from this one: from its files, and from its tables unless it is blocked.
   */
  public void commit(Optional<Execution> published) throws IOException {
    Transaction transaction = new Transaction(lake, any -> Descriptions.NONE);
    Publisher publisher = new Publisher(pipeline, transaction, Instant.now(), List.of());
    Plan done = requireNonNull(plan);
    transaction.add(() -> sources.commit(done));
    if (published.isPresent()) {
      pipeline.outputs().forEach(published.get()::requireBuilt);
      publisher.publish(done, published.get().candidates(), GateResult.NONE, Map.of());
    } else {
      publisher.block(
          RunRecord.Status.BLOCKED, List.of(), List.of(), Map.of(), List.of(), done.sources());
    }
  }

  @Override
  public void close() {

    engine.close();
  }
}
