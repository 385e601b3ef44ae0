package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.measure.Attainment;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Words;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "objectives",
    description = "Measures the pipeline's objectives. Exits with 3 if one is missed.")
final class ObjectivesCommand implements Callable<Integer> {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Option(names = "--json", description = "Prints one JSON object for each objective.")
  private boolean json;

  @Mixin private final SparkOptions spark = new SparkOptions();

  ObjectivesCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    PipelineSpec pipeline = target.pipeline(target.load(context));
    if (pipeline.objectives().isEmpty()) {
      throw LakehouseException.invalid(
          "The pipeline has no objectives. Add some, as in objectives: { small: { size: gold, max: 60% } }");
    }
    List<Attainment> all = Attainment.of(pipeline, spark.sessions(context));
    if (json) {
      all.forEach(each -> context.out().println(json(each)));
    } else {
      new TextTable(
              List.of("objective", "result", "measured", "at most"),
              all.stream().map(ObjectivesCommand::row).toList(),
              column -> false)
          .print(context.out());
    }
    return all.stream().allMatch(Attainment::isMet) ? Cli.DONE : Cli.BLOCKED;
  }

  private static ObjectNode json(Attainment found) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("objective", found.objective().name())
        .put("met", found.isMet())
        .put("unit", found.objective() instanceof Objective.Size ? "bytes" : "ms")
        .put("value", Math.round(found.value()))
        .put("max", (long) found.max());
  }

  private static List<String> row(Attainment found) {
    return List.of(
        Words.printable(found.objective().name()),
        found.isMet() ? "met" : "missed",
        found.text(),
        found.limit());
  }
}
