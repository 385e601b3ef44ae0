package dev.lakehouse.app.internal.report;

import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.app.internal.running.Forecast;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The top of the page: how the last run ended and, if it did not publish, why and what to do.
 *
 * @param status {@code published}, {@code blocked} or {@code failed}
 */
record Headline(
    String status,
    String title,
    String standing,
    List<String> problems,
    List<Step> steps,
    List<String> warnings) {
  private static final int MOST_SENTENCES = 20;

  /** Something to do, and the command for it, if there is one. */
  record Step(String text, String command) {}

  /**
   * A run that is refused before it builds leaves no record. So what would refuse one now comes
   * first.
   */
  static Headline of(
      PipelineSpec pipeline,
      Optional<RunRecord> attempt,
      Optional<RunRecord> published,
      Report.Commands commands) {
    String standing =
        published
            .map(
                run ->
                    "Readers get the tables of run "
                        + run.run()
                        + ", from "
                        + Cell.time(run.started())
                        + ".")
            .orElse("Nothing has been published yet.");
    List<String> warnings = attempt.map(run -> warningsOf(pipeline, run)).orElse(List.of());
    Step again = new Step("Run again.", commands.line("run"));
    try {
      List<String> problems = Forecast.ofFiles(pipeline).problems();
      if (!problems.isEmpty()) {
        return new Headline(
            "blocked",
            "A run on the present input is blocked",
            standing,
            some(problems),
            List.of(
                new Step(
                    "Correct the input or the pipeline file, as it says above. Then check the result.",
                    commands.line("plan")),
                again),
            warnings);
      }
    } catch (LakehouseException failure) {
      return new Headline(
          "failed",
          "A run on the present input fails",
          standing,
          some(List.of(String.valueOf(failure.getMessage()))),
          List.of(new Step("Mend the cause. Then check the result.", commands.line("plan")), again),
          warnings);
    }
    RunRecord run =
        attempt.orElseThrow(
            () ->
                LakehouseException.failed(
                    "The lake at "
                        + pipeline.lake()
                        + " has no run to report on. Run the pipeline first, or name another lake with --lake."));
    List<String> problems =
        Redaction.isStale(pipeline, run) && !run.problems().isEmpty()
            ? List.of("The reasons may quote sensitive values. The command history has them.")
            : some(run.problems());
    String status = run.status().key();
    return switch (run.status()) {
      case PUBLISHED ->
          new Headline(
              status,
              "Run " + run.run() + " published",
              summary(run),
              List.of(),
              List.of(),
              warnings);
      case BLOCKED ->
          new Headline(
              status,
              "Run " + run.run() + " was blocked",
              "No table was changed. " + standing,
              problems,
              remedies(run, commands),
              warnings);
      case FAILED ->
          new Headline(
              status,
              "Run " + run.run() + " failed",
              "No table was changed. " + standing,
              problems,
              List.of(
                  new Step("Mend the cause. The log in the lake's folder \"logs\" has more.", ""),
                  again),
              warnings);
    };
  }

  boolean hasProblems() {
    return !problems.isEmpty();
  }

  boolean hasWarnings() {
    return !warnings.isEmpty();
  }

  private static String summary(RunRecord run) {
    return "It started at "
        + Cell.time(run.started())
        + " and took "
        + Cell.seconds(run.millis())
        + "."
        + (run.restores() == null
            ? ""
            : " It brought back the tables of run " + run.restores() + ".");
  }

  private static List<Step> remedies(RunRecord run, Report.Commands commands) {
    String number = Long.toString(run.run());
    List<Step> steps = new ArrayList<>();
    for (Map.Entry<String, RunRecord.TableRecord> table : run.tables().entrySet()) {
      String name = table.getKey();
      RowAccount account = table.getValue().account();
      if (run.wasBlockedBy(name) && account != null && account.quarantined() > 0) {
        steps.add(
            new Step(
                "Look at the rejected rows of " + name + ": some are below, and this lists all.",
                commands.line(
                    "show", SilverTable.quarantineOf(name), "--run", number, "--limit", "0")));
      }
    }
    steps.add(
        new Step(
            "Correct the file under its own name, or change the contract or \"expect\". Then run again.",
            commands.line("run")));
    List<String> landed =
        run.sources().values().stream().flatMap(source -> source.landed().stream()).toList();
    if (!landed.isEmpty()) {
      steps.add(
          new Step(
              "Or take back what this run landed, and then run again.",
              commands.line(
                  "retract", landed.size() == 1 ? landed.get(0) : "FILE", "--run", number)));
    }
    return steps;
  }

  private static List<String> warningsOf(PipelineSpec pipeline, RunRecord run) {
    if (Redaction.isStale(pipeline, run)) {
      return List.of();
    }
    List<String> warnings = new ArrayList<>(run.warnings());
    for (Map.Entry<String, RunRecord.SourceRecord> source : run.sources().entrySet()) {
      source
          .getValue()
          .skipped()
          .forEach(
              (file, why) ->
                  warnings.add(
                      "Skipped " + Words.quote(file) + " in " + source.getKey() + ": " + why));
    }
    return some(warnings);
  }

  private static List<String> some(List<String> sentences) {
    Stream<String> rest =
        sentences.size() > MOST_SENTENCES
            ? Stream.of("And " + Words.number(sentences.size() - (long) MOST_SENTENCES) + " more.")
            : Stream.empty();
    return Stream.concat(sentences.stream().limit(MOST_SENTENCES).map(Cell::sentence), rest)
        .toList();
  }
}
