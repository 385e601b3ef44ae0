package dev.lakehouse.app.internal.cli;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.print.PlanPrinter;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.Forecast;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Standstill;
import dev.lakehouse.bronze.internal.BronzeReader;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "plan",
    description = "Says what a run would do, and why. Writes nothing, and starts no Spark.")
final class PlanCommand implements Callable<Integer> {
  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();
  @Mixin private final WorkOptions work = new WorkOptions();

  @Option(names = "--json", description = "Prints the plan as one JSON object.")
  private boolean json;

  @Option(
      names = "--check",
      description =
          "Exits 3 if the run would stop. It starts Spark to try the tables that have expectations.")
  private boolean checks;

  @Mixin private final SparkOptions spark = new SparkOptions();

  PlanCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    PipelineFile file = target.load(context);
    if (!file.isChecked()) {
      PipelineCheck.validate(file);
    }
    PipelineSpec pipeline = work.applyTo(target.pipeline(file));
    Forecast forecast =
        checks ? tried(file, pipeline) : Forecast.of(pipeline, work.refresh(pipeline));
    if (pipeline.queriesMaskedSource()) {
      // Which of its columns a query gives away shows only with the files' headers.
      PipelineCheck.check(
          file,
          pipeline,
          SqlFunctions.analyzer(),
          Maps.toMap(
              pipeline.sourceNames(),
              source ->
                  SourceScan.view(
                          BronzeReader.filesOf(forecast.plan().segmentsOf(source).current()))
                      .schema()));
    }
    PlanPrinter printer =
        new PlanPrinter(
            pipeline,
            forecast,
            Standstill.obstacle(pipeline, Lake.at(pipeline.lake()).runs(), forecast.plan()));
    if (json) {
      context.out().println(printer.json());
    } else {
      printer.print(context.out(), context.err());
    }
    return checks && !forecast.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }

  private Forecast tried(PipelineFile file, PipelineSpec pipeline) {
    try (DryRun run =
        new DryRun(
            file,
            pipeline,
            spark.sessions(context),
            spark.onCluster(),
            work.refresh(pipeline),
            RunObserver.SILENT)) {
      Forecast forecast = run.forecast();
      if (forecast.problems().isEmpty()) {
        run.stage(Set.of(), /* checksAll= */ true);
      }
      return new Forecast(
          forecast.plan(), forecast.exports(), run.problems(), run.warnings(), forecast.canBuild());
    }
  }
}
