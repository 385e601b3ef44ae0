package dev.lakehouse.app.internal.cli;

import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.checking.OutputPaths;
import dev.lakehouse.app.internal.testing.TestRecorder;
import dev.lakehouse.app.internal.testing.TestReport;
import dev.lakehouse.app.internal.testing.TestResult;
import dev.lakehouse.app.internal.testing.TestSuite;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "test",
    description = "Runs the tests in the folder tests, beside the pipeline file. Needs no lake.")
final class TestCommand implements Callable<Integer> {
  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(
      index = "1..*",
      paramLabel = "NAME",
      description =
          "Only the tests whose name has this text, or that are in the file of this name.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--record",
      description = "Writes each present result into its test, as what it expects.")
  private boolean records;

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Also writes the results as JUnit XML.")
  private @Nullable String junit;

  @Mixin private final SparkOptions spark = new SparkOptions();

  TestCommand(Context context) {
    this.context = context;
  }

  @Override
  public Integer call() {
    PipelineFile file = target.load(context);
    PipelineSpec pipeline = target.pipeline(file);
    Optional<Path> xml = Optional.ofNullable(junit).map(UserPaths::require);
    xml.flatMap(path -> OutputPaths.owner(pipeline, Lake.possiblyDamaged(pipeline.lake()), path))
        .ifPresent(
            owner -> {
              throw LakehouseException.invalid("--junit names " + owner + ". Name another file.");
            });
    spark.requireLocal("test");
    List<ProjectTest> tests =
        chosen(ProjectTests.load(pipeline, PipelineFile.locate(target.path())));
    TestReport report =
        new TestReport(new TestSuite(file, spark.sessions(context)).run(tests, records));
    try {
      if (records) {
        TestRecorder.write(report.results().stream().filter(TestResult::passed).toList())
            .forEach(
                path ->
                    context.out().println("Recorded " + path + ". Read it before you commit it."));
      }
      report.print(context.out(), /* namesThoseThatPass= */ true);
      if (xml.isPresent()) {
        Folders.replace(xml.get(), report.junit(pipeline.name()));
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write the results: " + Words.cause(e) + ". Check the folder's permissions.", e);
    }
    return report.passed() ? Cli.DONE : Cli.BLOCKED;
  }

  /** To run no test is a mistake, since a check that calls it could never fail. */
  private List<ProjectTest> chosen(List<ProjectTest> all) {
    if (all.isEmpty()) {
      throw LakehouseException.invalid(
          "There is no test in "
              + PipelineFile.locate(target.path()).resolveSibling(ProjectTests.FOLDER)
              + ". Add a YAML file there, with \"test\", \"given\" and \"expect\".");
    }
    for (String name : names) {
      if (all.stream().noneMatch(test -> isNamed(test, name))) {
        throw LakehouseException.invalid(
            "No test is named "
                + Words.quote(name)
                + ". "
                + Suggestions.among(name, Lists.transform(all, ProjectTest::name)));
      }
    }
    return all.stream()
        .filter(test -> names.isEmpty() || names.stream().anyMatch(name -> isNamed(test, name)))
        .toList();
  }

  private static boolean isNamed(ProjectTest test, String name) {
    String file = String.valueOf(test.file().getFileName());
    return test.name().toLowerCase(Locale.ROOT).contains(name.toLowerCase(Locale.ROOT))
        || file.replaceFirst("\\.ya?ml$", "").equals(name)
        || ("/" + name).endsWith("/" + file);
  }
}
