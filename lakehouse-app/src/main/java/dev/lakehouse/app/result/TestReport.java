package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * How a pipeline's tests fared.
 *
 * @param recorded the test files that recording has changed
 */
public record TestReport(List<Case> tests, List<Path> recorded) {
  /**
   * One test.
   *
   * @param failures empty if it passed; further lines of one failure are indented
   */
  public record Case(String name, Path file, List<String> failures, Duration time) {
    public boolean passed() {
      return failures.isEmpty();
    }
  }

  public boolean passed() {
    return failed() == 0;
  }

  /** How many tests failed. */
  public long failed() {
    return tests.stream().filter(test -> !test.passed()).count();
  }
}
