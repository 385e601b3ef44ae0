package dev.lakehouse.app;

import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.checking.OutputPaths;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.testing.JUnitXml;
import dev.lakehouse.app.internal.testing.TestRecorder;
import dev.lakehouse.app.internal.testing.TestSuite;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which tests {@code test} runs, and what it writes. Each method gives a changed copy. */
public final class TestOptions extends Options<TestOptions> {
  private List<String> names = List.of();
  private boolean records;
  private @Nullable String junit;

  private TestOptions() {}

  public static TestOptions defaults() {
    return new TestOptions();
  }

  /** Only the tests whose name has one of these texts, or that are in the file of such a name. */
  public TestOptions named(String... texts) {
    return with(copy -> copy.names = plus(names, texts));
  }

  /** Writes each present result into its test's file, as what the test expects. */
  public TestOptions record() {
    return with(copy -> copy.records = true);
  }

  /** Also writes the results to this file, as JUnit XML. */
  public TestOptions junit(String path) {
    return with(copy -> copy.junit = path);
  }

  TestReport test(Invocation call) {
    Path main = call.file().path();
    PipelineSpec pipeline = call.pipeline();
    Optional<Path> xml = Optional.ofNullable(junit).map(UserPaths::require);
    xml.flatMap(path -> OutputPaths.owner(pipeline, Lake.possiblyDamaged(pipeline.lake()), path))
        .ifPresent(
            owner -> {
              throw LakehouseException.invalid("--junit names " + owner + ". Name another file.");
            });

    TestSuite.requireLocal("test", call.onCluster());
    List<ProjectTest> tests = chosen(ProjectTests.load(pipeline, main), main);
    List<TestSuite.Result> results =
        TestSuite.of(call.file(), call.sessions().get()).run(tests, records);
    try {
      TestReport report =
          new TestReport(
              results.stream().map(TestSuite.Result::outcome).toList(),
              records ? TestRecorder.write(results) : List.of());
      if (xml.isPresent()) {
        Folders.replace(xml.get(), JUnitXml.of(report, pipeline.name()));
      }
      return report;
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write the results: " + Words.cause(e) + ". Check the folder's permissions.", e);
    }
  }

  /** To run no test is a mistake, since a check that calls it could never fail. */
  private List<ProjectTest> chosen(List<ProjectTest> all, Path main) {
    if (all.isEmpty()) {
      throw LakehouseException.invalid(
          "There is no test in "
              + main.resolveSibling(ProjectTests.FOLDER)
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
