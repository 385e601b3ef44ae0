package dev.lakehouse.app.internal.report;

import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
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
  static Headline of(Report report) {
    LakeDescription lake = report.lake();
    String standing =
        lake.published().map(Headline::standing).orElse("Nothing has been published yet.");
    List<String> warnings =
        new ArrayList<>(some(lake.lastAttempt().map(Headline::warnings).orElse(List.of())));
    if (!lake.stale().isEmpty()) {
      warnings.add(
          0,
          "These tables are stale, since a run has left them behind: "
              + String.join(", ", lake.stale())
              + ".");
    }
    Step again = new Step("Run again.", report.command("run"));
    Function<String, List<Step>> andPlan =
        text -> List.of(new Step(text + " Then check the result.", report.command("plan")), again);
    try {
      List<String> problems = some(report.inputProblems().get());
      if (!problems.isEmpty()) {
        String title = "A run on the present input is blocked";
        List<Step> steps =
            andPlan.apply("Correct the input or the pipeline file, as it says above.");
        return new Headline("blocked", title, standing, problems, steps, warnings);
      }
    } catch (LakehouseException failure) {
      List<String> problems = some(List.of(String.valueOf(failure.getMessage())));
      List<Step> steps = andPlan.apply("Mend the cause.");
      return new Headline(
          "failed", "A run on the present input fails", standing, problems, steps, warnings);
    }
    if (lake.lastAttempt().isEmpty()) {
      throw LakehouseException.failed(
          "The lake at "
              + lake.lake()
              + " has no run to report on. Run the pipeline first, or name another lake with --lake.");
    }
    RecordedRun run = lake.lastAttempt().get();
    String status = run.status().key();
    boolean isBlocked = run.status() == RecordedRun.Status.BLOCKED;
    String title = "Run " + run.run() + (isBlocked ? " was " : " ") + status;
    if (run.status() == RecordedRun.Status.PUBLISHED) {
      return new Headline(status, title, summary(run), List.of(), List.of(), warnings);
    }
    Step mend = new Step("Mend the cause. The log in the lake's folder \"logs\" has more.", "");
    List<Step> steps = isBlocked ? remedies(run, report) : List.of(mend, again);
    String unchanged = lake.stale().isEmpty() ? "No table was changed. " : "";
    return new Headline(status, title, unchanged + standing, some(run.problems()), steps, warnings);
  }

  boolean hasProblems() {
    return !problems.isEmpty();
  }

  boolean hasWarnings() {
    return !warnings.isEmpty();
  }

  private static String standing(RecordedRun run) {
    return "Readers get the tables of run %s, from %s."
        .formatted(run.run(), PageCell.time(run.started()));
  }

  private static List<String> warnings(RecordedRun run) {
    List<String> warnings = new ArrayList<>(run.warnings());
    for (Map.Entry<String, RecordedRun.SourceState> source : run.sources().entrySet()) {
      Map<String, String> skipped = source.getValue().skipped();
      String where = " in " + source.getKey() + ": ";
      skipped.forEach((file, why) -> warnings.add("Skipped " + Words.quote(file) + where + why));
    }
    return warnings;
  }

  private static String summary(RecordedRun run) {
    Long restores = run.restores();
    return "It started at %s and took %s."
            .formatted(PageCell.time(run.started()), PageCell.seconds(run.took()))
        + (restores == null ? "" : " It brought back the tables of run " + restores + ".");
  }

  private static List<Step> remedies(RecordedRun run, Report report) {
    String number = Long.toString(run.run());
    List<Step> steps = new ArrayList<>();
    for (Map.Entry<String, RecordedRun.TableState> table : run.tables().entrySet()) {
      String name = table.getKey();
      RowAccount account = table.getValue().account();
      if (run.wasBlockedBy(name) && account != null && account.quarantined() > 0) {
        steps.add(
            new Step(
                "Look at the rejected rows of " + name + ": some are below, and this lists all.",
                report.command("show", name + "_quarantine", "--run", number, "--limit", "0")));
      }
    }
    steps.add(
        new Step(
            "Correct the file under its own name, or change the contract or \"expect\". Then run again.",
            report.command("run")));
    List<String> landed = run.landed();
    if (!landed.isEmpty()) {
      String file = landed.size() == 1 ? landed.get(0) : "FILE";
      String retract = report.command("retract", file, "--run", number);
      steps.add(new Step("Or take back what this run landed, and then run again.", retract));
    }
    return steps;
  }

  private static List<String> some(List<String> sentences) {
    Stream<String> rest =
        sentences.size() > MOST_SENTENCES
            ? Stream.of("And " + Words.number(sentences.size() - (long) MOST_SENTENCES) + " more.")
            : Stream.empty();
    return Stream.concat(sentences.stream().limit(MOST_SENTENCES).map(PageCell::sentence), rest)
        .toList();
  }
}
