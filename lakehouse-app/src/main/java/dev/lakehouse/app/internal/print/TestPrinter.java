package dev.lakehouse.app.internal.print;

import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;

/** The results of tests, for people. */
public final class TestPrinter {
  private TestPrinter() {}

  public static void print(TestReport report, PrintWriter out, boolean namesThoseThatPass) {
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
