package dev.lakehouse.app.internal.cli;

import static com.google.common.collect.ImmutableMap.toImmutableMap;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.RunListener;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "trace",
    description =
        "Shows what became of the records with some value, or the rows behind a gold row.")
final class TraceCommand extends PipelineCommand implements Callable<Integer> {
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

  @Override
  public Integer call() throws IOException {
    Lakehouse lakehouse =
        lakehouse(spark)
            .withListener(
                new RunListener() {
                  @Override
                  public void warning(String message) {
                    warn(message);
                  }
                });
    Map<String, String> where =
        conditions.stream()
            .map(ShowCommand::split)
            .collect(
                toImmutableMap(
                    Map.Entry::getKey,
                    Map.Entry::getValue,
                    (first, second) -> {
                      throw LakehouseException.invalid(
                          "--where names one column twice. Trace one value at a time.");
                    }));
    try (Rows rows = view.snapshot(lakehouse, this).traceRows(name, where, from)) {
      view.format().print(rows, out());
    }
    return Cli.DONE;
  }
}
