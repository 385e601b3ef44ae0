package dev.lakehouse.app.internal.testing;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Stopwatch;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.running.Execution;
import dev.lakehouse.app.internal.running.SandboxRun;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Plays the steps of one test as runs on a temporary lake. */
final class TestRun {
  private static final long MOST_ROWS = 100_000;

  private final TestSuite suite;
  private final ProjectTest test;
  private final boolean records;
  private final List<String> failures = new ArrayList<>();
  private final List<ObjectNode> results = new ArrayList<>();
  private String place;

  /** If it {@code records}, it takes down the tables in place of comparing them. */
  TestRun(TestSuite suite, ProjectTest test, boolean records) {
    this.suite = suite;
    this.test = test;
    this.records = records;
    place = test.place();
  }

  TestSuite.Result play() throws IOException {
    Stopwatch time = Stopwatch.createStarted();
    if (!records && expectsNothing()) {
      fail("the test expects nothing. Add \"expect\", or have test --record write it.");
    } else {
      playSteps();
    }
    return new TestSuite.Result(
        test, new TestReport.Case(test.name(), test.file(), failures, time.elapsed()), results);
  }

  private void playSteps() throws IOException {
    Path folder = Files.createTempDirectory("lakehouse-test-");
    try {
      TestInput input = new TestInput(suite, test, wanted(), folder);
      for (int i = 0; i < test.steps().size() && failures.isEmpty(); i++) {
        ProjectTest.Step step = test.steps().get(i);
        place = step.place();
        try (SandboxRun run =
            new SandboxRun(suite.file(), input.after(i), suite::session, step.now())) {
          play(step, run, /* isLast= */ i == test.steps().size() - 1);
        }
      }
    } catch (IOException | RuntimeException e) {
      RuntimeException failure = Failures.explain("The run failed", e);
      if (!(failure instanceof LakehouseException)) {
        throw failure;
      }
      fail(String.valueOf(failure.getMessage()));
    } finally {
      Folders.delete(folder);
    }
  }

  /** The tables that it builds, with all that those read. */
  Set<String> wanted() {
    Set<String> wanted = new HashSet<>();
    test.steps().forEach(step -> wanted.addAll(step.expected().keySet()));
    if (expectsNothing() || test.steps().stream().anyMatch(step -> step.blocked().isPresent())) {
      wanted.addAll(reached());
    }
    return wanted;
  }

  private boolean expectsNothing() {
    return test.steps().stream()
        .allMatch(step -> step.expected().isEmpty() && step.blocked().isEmpty());
  }

  private List<String> reached() {
    PipelineSpec pipeline = suite.pipeline();
    Set<String> reached = pipeline.downstreamOf(test.given());
    return pipeline.tables().stream()
        .filter(table -> Collections.disjoint(table.outputs(), test.given()))
        .flatMap(table -> table.outputs().stream())
        .filter(name -> reached.contains(name) && !Table.isInternal(name))
        .toList();
  }

  private void play(ProjectTest.Step step, SandboxRun run, boolean isLast) throws IOException {
    List<String> problems = new ArrayList<>(run.land());
    Optional<Execution> staged = problems.isEmpty() ? Optional.of(run.stage()) : Optional.empty();
    if (step.blocked().isPresent()) {
      staged.ifPresent(tables -> problems.addAll(tables.problems()));
    }
    String reason = step.blocked().orElse("false");
    boolean mustBlock = !reason.equalsIgnoreCase("false");
    if (mustBlock && problems.isEmpty()) {
      fail("the run should be blocked, but would publish.");
    } else if (mustBlock
        && !reason.equalsIgnoreCase("true")
        && problems.stream().noneMatch(problem -> problem.contains(reason))) {
      fail(
          "the run is blocked, but not for "
              + Words.quote(reason)
              + ". "
              + String.join(" ", problems));
    }
    if (!mustBlock || (staged.isEmpty() && !step.expected().isEmpty())) {
      problems.forEach(this::fail);
    }
    ObjectNode result = JsonNodeFactory.instance.objectNode();
    results.add(result);
    if (staged.isPresent() && failures.isEmpty()) {
      for (Map.Entry<String, ProjectTest.Expected> expected : step.expected().entrySet()) {
        check(expected.getKey(), expected.getValue(), staged.get(), result);
      }
      for (String name : expectsNothing() ? reached() : List.<String>of()) {
        TableFiles table = staged.get().filesOf(name);
        if (!suite.pipeline().writerOf(name).orElseThrow().rejects().contains(name)) {
          result.set(name, recorded(table, Set.of()));
        } else if (table.rows() > 0) {
          result.set(name, recorded(table, Set.of("line", "reason")));
        }
      }
      if (!failures.isEmpty()) {
        failures.addAll(hints(staged.get(), run));
      }
    }
    if (!isLast) {
      run.commit(staged.filter(any -> !mustBlock));
    }
  }

  private void check(
      String name, ProjectTest.Expected expected, Execution staged, ObjectNode result)
      throws IOException {
    TableFiles table = staged.filesOf(name);
    Set<String> columns = expected.rows().map(RowCheck::columnsOf).orElse(Set.of());
    place = expected.place();
    Search.all(TableRows.kinds(table)).select(List.copyOf(columns));
    Map<String, Long> counts =
        Maps.toMap(expected.counts().keySet(), key -> count(key, table, staged.accountOf(name)));
    if (records) {
      ObjectNode both = JsonNodeFactory.instance.objectNode();
      counts.forEach(both::put);
      if (expected.rows().isPresent()) {
        both.set("rows", recorded(table, columns));
      }
      result.set(name, counts.isEmpty() ? both.get("rows") : both);
      return;
    }
    List<String> lines = new ArrayList<>();
    Maps.difference(counts, expected.counts())
        .entriesDiffering()
        .forEach(
            (key, count) ->
                lines.add(key + " is " + count.leftValue() + ", not " + count.rightValue()));
    if (expected.rows().isPresent()) {
      lines.addAll(RowCheck.differences(expected.rows().get(), rowsOf(table)));
    }
    if (!lines.isEmpty()) {
      String indented = lines.stream().map(Words::printable).collect(joining("\n  "));
      fail(name + " is not as expected\n  " + indented);
    }
  }

  private void fail(String problem) {
    failures.add(place + ": " + problem);
  }

  /** A row that is missing was often quarantined, or given under another name. */
  private List<String> hints(Execution staged, SandboxRun run) throws IOException {
    List<String> hints = new ArrayList<>();
    for (Table table : suite.pipeline().tables()) {
      if (staged.accountOf(table.name()).filter(account -> account.quarantined() > 0).isPresent()) {
        List<Map<String, @Nullable Object>> rejects =
            rowsOf(staged.filesOf(table.rejects().get(0)));
        String count = Words.count(rejects.size(), "record");
        String first =
            Words.printable(rejects.get(0).get("line") + ": " + rejects.get(0).get("reason"));
        hints.add("Note: " + table.name() + " quarantined " + count + ". Line " + first);
      }
    }
    run.warnings().stream()
        .filter(warning -> warning.contains("Did you mean"))
        .forEach(warning -> hints.add("Note: " + warning));
    return hints;
  }

  private static long count(String key, TableFiles table, Optional<RowAccount> known) {
    if (key.equals("rows")) {
      return table.rows();
    }
    if (known.isEmpty()) {
      throw LakehouseException.invalid(
          "No contract was applied, so nothing is counted as "
              + key
              + ". Give the table's source.");
    }
    return Json.figures(known.get()).get(key).asLong();
  }

  /** Sorted, so that recording again changes nothing. Without {@code named} columns, it has all. */
  private static JsonNode recorded(TableFiles table, Set<String> named) throws IOException {
    Collection<String> columns =
        TableRows.kinds(table).keySet().stream()
            .filter(column -> named.isEmpty() || named.stream().anyMatch(column::equalsIgnoreCase))
            .toList();
    return JsonNodeFactory.instance
        .arrayNode()
        .addAll(
            rowsOf(table).stream()
                .map(row -> RowCheck.recorded(row, columns))
                .sorted(Comparator.comparing(ObjectNode::toString))
                .toList());
  }

  private static List<Map<String, @Nullable Object>> rowsOf(TableFiles table) throws IOException {
    if (table.rows() > MOST_ROWS) {
      throw LakehouseException.invalid(
          "The table has %s, which are too many to compare. Expect their number, or give less."
              .formatted(Words.count(table.rows(), "row")));
    }
    return RowCheck.read(TableRows.all(table));
  }
}
