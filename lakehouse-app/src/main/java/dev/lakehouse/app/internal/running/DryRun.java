package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * The next run, staged in a scratch folder until this is closed. It takes no lock and leaves the
 * lake as it is, so real runs go on meanwhile.
 */
public final class DryRun implements AutoCloseable {

  private final PipelineSpec pipeline;
  private final Engine engine;
  private final RunObserver observer;
  private final Scratch scratch;
  private final Lake lake;
  private final long number;
  private final Ingestion sources;
  private final Forecast forecast;
  private final List<String> warnings = Collections.synchronizedList(new ArrayList<>());

  /** Plans the run. {@code sessions} is asked only if there is a table to stage. */
  public DryRun(
      PipelineFile file,
      PipelineSpec pipeline,
      Supplier<SparkSession> sessions,
      boolean onCluster,
      Refresh refresh,
      RunObserver observer) {
    this.pipeline = pipeline;
    this.observer = observer;
    scratch = Scratch.of(Lake.at(pipeline.lake()), onCluster);
    lake = scratch.lake();
    number = lake.runs().nextNumber();
    engine = new Engine(file, pipeline, sessions, onCluster, observer);
    sources = Forecast.list(pipeline, lake, refresh, engine.workers());
    try {
      if (Forecast.stagesInput(pipeline)) {
        scratch.make(pipeline);
      }
      forecast = Forecast.of(pipeline, lake, sources);
    } catch (IOException | RuntimeException e) {
      close();
      throw e instanceof RuntimeException known
          ? known
          : Failures.explain("Cannot use " + scratch.folder(), e);
    }
    warnings.addAll(forecast.warnings());
  }

  public Forecast forecast() {
    return forecast;
  }

  public SparkSession spark() {
    return engine.spark();
  }

  /**
   * Stages these outputs, and holds them to their expectations. Call it once, if {@link
   * Forecast#canBuild}.
   */
  public Execution stage(Set<String> outputs, boolean checksAll) {
    // To check all takes every table that could block the run.
    Set<String> wanted = new HashSet<>(outputs);
    pipeline.tables().stream()
        .filter(
            table ->
                checksAll
                    && (table.withContract().isPresent()
                        || !table.expectations().blocking().equals(Expectations.Rules.NONE)))
        .forEach(table -> wanted.add(table.name()));
    try {
      scratch.make(pipeline);
      Execution staged =
          Execution.preview(
              engine, lake, sources, forecast.plan(), wanted, observer, warnings::add);
      GateResult asserted = staged.assertions();
      if (!sources.holds().keepsGoing()) {
        warnings.addAll(staged.verdicts().warnings());
      }
      warnings.addAll(asserted.warnings());
      long most = pipeline.streaming().filesPerTrigger().orElse(Integer.MAX_VALUE);
      if (forecast.plan().lake().sources().values().stream()
          .anyMatch(source -> source.landed().size() > most)) {
        warnings.add(
            "A run takes these files in several batches, because of files_per_trigger. Here they are one, so a window may have other late rows, and an expectation another result.");
      }
      if (lake.runs().nextNumber() != number) {
        warnings.add("A run has ended meanwhile, so this is out of date. Ask again.");
      }
      return staged;
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot stage the tables in "
              + scratch.folder()
              + ": "
              + Words.cause(e)
              + ". Check its permissions and free space.",
          e);
    } catch (RuntimeException e) {
      throw engine.discreet(e);
    }
  }

  /** Why the run would be blocked, as far as it has been staged. */
  public List<String> problems() {
    return sources.holds().problems();
  }

  Map<String, String> heldBack() {
    return sources.holds().heldBack();
  }

  /** The plan without what would be held back, as far as it has been staged. */
  public Plan plan() {
    return forecast.plan().leaving(heldBack());
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  @Override
  public void close() {
    engine.close();
    sources.close();
    scratch.close();
  }
}
