package dev.lakehouse.app.internal.cli;

import com.google.common.collect.Lists;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.RunListener;
import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.util.LinkedHashMap;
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
final class TraceCommand extends SparkCommand implements Callable<Integer>, RunListener {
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

  @Override
  public Integer call() throws IOException {
    Lakehouse lakehouse = lakehouse().withListener(this);
    Map<String, String> where = new LinkedHashMap<>();
    for (Map.Entry<String, String> condition : Lists.transform(conditions, ShowCommand::split)) {
      if (where.put(condition.getKey(), condition.getValue()) != null) {
        throw LakehouseException.invalid(
            "--where names one column twice. Trace one value at a time.");
      }
    }
    view.format.print(view.snapshot(lakehouse, this).traceRows(name, where, from), out());
    return Cli.DONE;
  }

  @Override
  public void warning(String message) {
    warn(message);
  }
}
