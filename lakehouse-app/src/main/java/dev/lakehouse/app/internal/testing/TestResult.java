package dev.lakehouse.app.internal.testing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import java.util.List;

/**
 * How one test fared.
 *
 * @param results for each step, what its {@code expect} would have to be; empty unless it is
 *     recorded
 */
public record TestResult(ProjectTest test, TestReport.Case outcome, List<ObjectNode> results) {}
