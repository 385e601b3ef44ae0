package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.Lookup;
import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description =
        "Prints rows of a table, a quarantine or a bronze source. Only a view starts Spark.")
final class ShowCommand extends SparkCommand implements Callable<Integer> {
  @Parameters(
      index = "1",
      paramLabel = "TABLE",
      description = "The name in the pipeline file, or TABLE_quarantine.")
  private String table;

  @Option(
      names = "--where",
      paramLabel = "COL=VALUE",
      description = "Only rows with this value; COL= means null. Repeatable.")
  private List<String> conditions = new ArrayList<>();

  @Option(names = "--columns", paramLabel = "COL", split = ",", description = "Only these columns.")
  private String[] columns = {};

  @Mixin private final LimitOption limit = new LimitOption();

  @Mixin private final ViewOptions view = new ViewOptions();

  @Override
  public Integer call() throws IOException {
    long most = limit.most();
    Lookup lookup = view.snapshot(lakehouse(), this).lookup(table).select(columns);
    for (String condition : conditions) {
      String column = split(condition).getKey();
      String value = split(condition).getValue();
      lookup = value.isEmpty() ? lookup.whereBlank(column) : lookup.where(column, value);
    }
    if (view.format.print(lookup.read(), most, out())) {
      limit.noteMore(out(), err());
    }
    return Cli.DONE;
  }

  /** The column and the value of a {@code --where}. */
  static Map.Entry<String, String> split(String condition) {
    int equals = condition.indexOf('=');
    if (equals < 1 || "<>!".indexOf(condition.charAt(equals - 1)) >= 0) {
      throw LakehouseException.invalid(
          "--where %s is not of the form COL=VALUE. For any other condition, use the query command."
              .formatted(quote(condition)));
    }
    return Map.entry(condition.substring(0, equals), condition.substring(equals + 1));
  }
}
