package dev.lakehouse.app.internal.running;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.io.Closer;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Planner;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.FixedClock;
import dev.lakehouse.core.internal.step.Trace;
import java.io.IOException;
import java.time.Instant;
import java.util.Optional;

/** The answer of {@code trace}. */
public final class TracedRows {
  private TracedRows() {}

  /** {@code held} gets Spark's builders, which must outlast the reading. */
  public static Rows open(Invocation call, RunRecord run, String name, Trace trace, Closer held)
      throws IOException {
    PipelineSpec pipeline = call.pipeline();
    Optional<Table> view = pipeline.view(name);
    Table table =
        view.orElseGet(() -> pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow());
    if (!table.hasContract() && !table.name().equalsIgnoreCase(name)) {
      throw LakehouseException.invalid(
          "Each row of " + quote(name) + " has its own file and line. Read it with show.");
    }

    Engine engine = call.engine();
    held.register(engine::close);
    Ingestion sources = Ingestion.asOf(run, engine, Lake.at(pipeline.lake()));

    Plan plan = sources.planFullRefresh(run);
    if (run.status() != RunRecord.Status.PUBLISHED
        && pipeline
            .silverTable(table.name())
            .filter(silver -> !silver.contract().keepsEvents() && silver.parents().isEmpty())
            .isEmpty()) {
      throw LakehouseException.failed(
          "Run "
              + run.run()
              + " published no table, and "
              + quote(table.name())
              + " cannot be traced without. Use show on its quarantine.");
    }
    if (view.isPresent()
        && table.inputs().stream()
            .allMatch(input -> plan.isSource(input) || plan.last(input).isPresent())) {
      return engine.builder(table).trace(trace, Stager.of(sources, plan));
    }
    if (view.isPresent() || Planner.rebuild(plan, table, "").isEmpty()) {
      throw LakehouseException.failed(
          "Run "
              + run.run()
              + " did not build table "
              + quote(table.name())
              + " as the pipeline defines it now. Run the pipeline first; diff shows what that would change.");
    }
    // SQL that reads the clock must see the time that it saw then.
    Optional.ofNullable(plan.last(table.name()).orElseThrow().externals().asOf())
        .ifPresent(then -> FixedClock.set(engine.spark(), Instant.parse(then)));
    return engine.builder(table).trace(trace, Stager.of(sources, plan));
  }
}
