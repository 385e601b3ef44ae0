package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.ProfilePrinter;
import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.app.result.ProfileResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "profile", description = "Describes the values in each column of a table.")
final class ProfileCommand extends PipelineCommand implements Runnable {
  enum Format {
    TABLE,
    JSON
  }

  @Parameters(index = "1", paramLabel = "TABLE", description = "The name in the pipeline file.")
  private String table;

  @Option(
      names = "--by",
      paramLabel = "COLUMN",
      description = "Describes the rows of each value of this column separately.")
  private @Nullable String by;

  @Option(names = "--columns", paramLabel = "COL", split = ",", description = "Only these columns.")
  private List<String> columns = new ArrayList<>();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), or json with one object for each column and group.")
  private Format format = Format.TABLE;

  @Mixin private final SparkOptions spark = new SparkOptions();

  @Override
  public void run() {
    Lakehouse lakehouse = lakehouse(spark);
    lakehouse.snapshot().caveat().ifPresent(err()::println);
    ProfileResult result = lakehouse.profile(table, columns, by);
    if (result.columns().isEmpty()) {
      err().println("Table " + quote(result.table()) + " has no rows.");
    }
    Predicate<ColumnProfile> isGroup = profile -> result.by().equals(Optional.of(profile.column()));
    boolean showsGroup = !columns.isEmpty() || result.columns().stream().allMatch(isGroup);
    for (ColumnProfile profile : result.columns()) {
      if (format == Format.JSON) {
        println(ProfilePrinter.json(profile, result.by()));
      } else if (showsGroup || !isGroup.test(profile)) {
        ProfilePrinter.print(profile, result.by(), out());
      }
    }
  }
}
