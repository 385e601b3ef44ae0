package dev.lakehouse.app.internal.cli;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.Planner;
import dev.lakehouse.app.internal.planning.Refresh;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.Ingestion;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Stager;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.spark.FixedClock;
import dev.lakehouse.core.internal.step.Trace;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "trace",
    description =
        "Shows what became of the records with some value, or the rows behind a gold row.")
final class TraceCommand implements Runnable {
  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(index = "1", paramLabel = "TABLE", description = "A silver or gold table.")
  private String name;

  @Option(
      names = "--where",
      paramLabel = "COL=VALUE",
      required = true,
      description =
          "The value to look for; COL= means null. A silver table also has _file and _line. Repeatable.")
  private List<String> conditions;

  @Option(
      names = "--from",
      paramLabel = "TABLE",
      description = "Whose rows to show, if a gold table reads several.")
  private @Nullable String from;

  @Mixin private final ViewOptions view = new ViewOptions();
  @Mixin private final SparkOptions spark = new SparkOptions();

  TraceCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    PipelineFile file = target.load(context);
    PipelineSpec pipeline = target.pipeline(file);
    Table table = pipeline.writerOf(pipeline.requireOutput(name)).orElseThrow();
    if (table.withContract().isEmpty() && !table.name().equalsIgnoreCase(name)) {
      throw LakehouseException.invalid(
          "Each row of " + quote(name) + " has its own file and line. Read it with show.");
    }
    Trace trace =
        new Trace(
            conditions.stream()
                .map(ShowCommand::split)
                .collect(
                    toImmutableMap(
                        Map.Entry::getKey,
                        Map.Entry::getValue,
                        (first, second) -> {
                          throw LakehouseException.invalid(
                              "--where names one column twice. Trace one value at a time.");
                        })),
            Optional.ofNullable(from));
    RunRecord run = view.view(pipeline, context).record();
    Lake lake = Lake.at(pipeline.lake());
    try (Engine engine =
            new Engine(
                file, pipeline, spark.sessions(context), spark.onCluster(), RunObserver.SILENT);
        Ingestion sources = Ingestion.asOf(run, pipeline, lake, engine.workers())) {
      Plan plan = Planner.plan(pipeline, sources.state(Optional.of(run)), Refresh.FULL);
      if (run.status() != RunRecord.Status.PUBLISHED
          && (table.withContract().isEmpty()
              || table.withContract().get().contract().keepsEvents()
              || !table.withContract().get().parents().isEmpty())) {
        throw LakehouseException.failed(
            "Run "
                + run.run()
                + " published no table, and "
                + quote(table.name())
                + " cannot be traced without. Use show on its quarantine.");
      }
      if (Planner.rebuild(plan, table, "").isEmpty()) {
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
      try (Rows rows =
          engine
              .builder(table)
              .trace(
                  trace,
                  new Stager(
                      engine,
                      sources,
                      plan,
                      lake,
                      RunObserver.SILENT,
                      warning -> context.err().println("Warning: " + warning)))) {
        view.format().print(rows, context.out());
      }
    } catch (Exception e) {
      throw Failures.explain("Cannot trace table " + quote(table.name()), e);
    }
  }
}
