package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.TestOptions;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "test",
    description = "Runs the tests in the folder tests, beside the pipeline file. Needs no lake.")
final class TestCommand extends SparkCommand implements Callable<Integer> {
  @Parameters(
      index = "1..*",
      paramLabel = "NAME",
      description =
          "Only the tests whose name has this text, or that are in the file of this name.")
  private String[] names = {};

  @Option(
      names = "--record",
      description = "Writes each present result into its test, as what it expects.")
  private boolean records;

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Also writes the results as JUnit XML.")
  private @Nullable String junit;

  @Override
  public Integer call() {
    TestOptions options = TestOptions.defaults().named(names);
    options = records ? options.record() : options;
    options = junit == null ? options : options.junit(junit);
    TestReport report = lakehouse().test(options);
    report
        .recorded()
        .forEach(path -> println("Recorded " + path + ". Read it before you commit it."));
    print(report, out(), /* namesThoseThatPass= */ true);
    return report.passed() ? Cli.DONE : Cli.BLOCKED;
  }

  static void print(TestReport report, PrintWriter out, boolean namesThoseThatPass) {
    for (TestReport.Case result : report.tests()) {
      if (namesThoseThatPass || !result.passed()) {
        out.println((result.passed() ? "ok    " : "FAIL  ") + Words.printable(result.name()));
      }
      result.failures().forEach(failure -> out.print(failure.indent(6)));
    }
    long failed = report.failed();
    out.println(
        Words.count(report.tests().size() - failed, "test")
            + " passed"
            + (failed == 0 ? "." : ", and " + Words.number(failed) + " failed."));
  }
}
