package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.app.internal.print.ProfilePrinter;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.ColumnProfile;
import dev.lakehouse.silver.internal.Profiler;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "profile", description = "Describes the values in each column of a table.")
final class ProfileCommand implements Runnable {
  enum Format {
    TABLE,
    JSON
  }

  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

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

  ProfileCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    Supplier<SparkSession> sessions = spark.sessions(context);
    LakeView lake = LakeView.latest(target.pipeline(target.load(context)));
    lake.caveat().ifPresent(context.err()::println);
    String name = lake.resolve(table);
    Dataset<Row> rows = lake.read(Sessions.workingCopy(sessions.get()), name);
    StructType schema = rows.schema();
    Optional<String> group = Optional.ofNullable(by).map(column -> field(schema, column).name());
    List<StructField> fields =
        columns.isEmpty()
            ? List.of(schema.fields())
            : columns.stream().map(column -> field(schema, column)).toList();
    List<ColumnProfile> profiles;
    try {
      profiles = Profiler.profile(rows, fields, group);
    } catch (Exception e) {
      throw Failures.explain("Cannot profile table " + quote(name), e);
    }
    if (profiles.isEmpty()) {
      context.err().println("Table " + quote(name) + " has no rows.");
    }
    for (ColumnProfile profile : profiles) {
      if (format == Format.JSON) {
        context.out().println(ProfilePrinter.json(profile, group));
      } else if (!columns.isEmpty()
          || fields.size() == 1
          || !group.equals(Optional.of(profile.column()))) {
        ProfilePrinter.print(profile, group, context.out());
      }
    }
  }

  private static StructField field(StructType schema, String name) {
    return schema
        .fields()[
        SqlTypes.indexOf(schema, name)
            .orElseThrow(
                () ->
                    LakehouseException.invalid(
                        "The table has no column "
                            + quote(name)
                            + ". "
                            + Suggestions.among(name, List.of(schema.fieldNames()))))];
  }
}
