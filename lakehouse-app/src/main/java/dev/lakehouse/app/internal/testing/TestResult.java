package dev.lakehouse.app.internal.testing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import java.time.Duration;
import java.util.List;

/**
 * How one test fared.
 *
 * @param failures empty if it passed; further lines of one failure are indented
 * @param results for each step, what its {@code expect} would have to be; empty unless it is
 *     recorded
 */
public record TestResult(
    ProjectTest test, List<String> failures, Duration time, List<ObjectNode> results) {
  public boolean passed() {
    return failures.isEmpty();
  }

  public TestReport.Case asCase() {
    return new TestReport.Case(test.name(), test.file(), failures, time);
  }
}
