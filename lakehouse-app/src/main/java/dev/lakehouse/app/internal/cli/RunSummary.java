package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.count;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The end of a run, for people. */
record RunSummary(RunResult outcome, PipelineCommand command) {
  private static final int MOST_REASONS = 5;
  private static final int MOST_SKIPPED = 20;
  private static final String QUARANTINE = "_quarantine";

  /** The rows of each table, but for the quarantines, whose rows are in their tables' counts. */
  static Map<String, Long> withoutQuarantines(RunResult result) {
    Map<String, Long> rows = new LinkedHashMap<>(result.rows());
    result.accounts().keySet().forEach(table -> rows.remove(table + QUARANTINE));
    return rows;
  }

  static String line(RunResult.Skipped skipped) {
    return "Skipped "
        + Words.printable(skipped.file())
        + " in "
        + skipped.source()
        + ": "
        + skipped.reason();
  }

  void printSkippedFiles() {
    Multimaps.index(outcome.skipped(), RunResult.Skipped::source)
        .asMap()
        .forEach(this::printSkipped);
  }

  private void printSkipped(String source, Collection<RunResult.Skipped> files) {
    PrintWriter err = command.err();
    files.stream().limit(MOST_SKIPPED).forEach(file -> err.println(line(file)));
    long others = files.size() - (long) MOST_SKIPPED;
    if (others > 0) {
      err.println(
          "Skipped " + count(others, "more file") + " in " + source + "; --json lists them all");
    }
  }

  void printResult(Duration time) {
    if (outcome.run().isEmpty()) {
      return;
    }
    long run = outcome.run().getAsLong();
    String seconds = String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1000.0);
    command.println(
        switch (outcome.status()) {
          case PUBLISHED -> "Run " + run + " published in " + seconds + ".";
          case UNCHANGED -> "The lake is unchanged since run " + run + ".";
          case BLOCKED, FAILED ->
              outcome.batch().isPresent()
                  ? "Run " + run + " published in " + seconds + ", without what is held back."
                  : "Run "
                      + run
                      + (outcome.status() == RunResult.Status.FAILED
                          ? " failed after "
                          : " blocked after ")
                      + seconds
                      + ". No table was changed; these are the counts that it held back.";
        });
    printCounts();
    for (Map.Entry<String, RowAccount> table : outcome.accounts().entrySet()) {
      printChanges(table.getKey(), table.getValue());
      printRejects(table.getKey(), table.getValue());
    }
    outcome.windows().forEach(this::printWindow);
    if (!outcome.exported().isEmpty()) {
      command.out().println();
      outcome.exported().forEach(file -> command.println("Exported " + file));
    }
  }

  void printProblems() {
    if (outcome.problems().isEmpty()) {
      return;
    }
    command.err().println();
    outcome.problems().forEach(command.err()::println);
    if (!outcome.heldBack().isEmpty()) {
      command.err().println("Held back: " + String.join(", ", outcome.heldBack().keySet()) + ".");
      if (outcome.batch().isPresent()) {
        command
            .err()
            .println(
                "The others are published. See why, and the rejected rows: "
                    + command.suggest("report"));
        return;
      }
    }
    if (outcome.run().isEmpty()) {
      command.err().println("The lake was not changed.");
      return;
    }
    command
        .err()
        .println(
            "Correct the file under its own name, or change the contract or \"expect\", and run again.");
    List<String> landed = outcome.landed();
    command
        .err()
        .println(
            "To take back what a run landed: "
                + command.suggest(
                    "retract",
                    landed.size() == 1 ? landed.get(0) : "FILE",
                    "--run",
                    landed.isEmpty() ? "N" : Long.toString(outcome.run().getAsLong())));
  }

  private void printCounts() {
    List<String> header =
        List.of("table", "rows", "read", "quarantined", "filtered", "duplicates", "deleted");
    boolean deletes = outcome.accounts().values().stream().anyMatch(each -> each.deleted() > 0);
    int shown = header.size() - (deletes ? 0 : 1);
    List<List<String>> rows = new ArrayList<>();
    for (Map.Entry<String, Long> entry : withoutQuarantines(outcome).entrySet()) {
      String name = entry.getKey();
      String size = Words.number(entry.getValue());
      RowAccount account = outcome.accounts().get(name);
      if (account != null) {
        rows.add(
            List.of(
                    name,
                    size,
                    Words.number(account.read()),
                    Words.number(account.quarantined()),
                    Words.number(account.filtered()),
                    Words.number(account.duplicates()),
                    Words.number(account.deleted()))
                .subList(0, shown));
      } else {
        rows.add(List.of(name, size, "", "", "", "", "").subList(0, shown));
      }
    }
    if (!rows.isEmpty()) {
      command.out().println();
      new TextTable(header.subList(0, shown), rows, column -> column > 0).print(command.out());
    }
  }

  private void printChanges(String table, RowAccount account) {
    PrintWriter out = command.out();
    ListMultimap<String, String> changes = LinkedListMultimap.create();
    account
        .unreadable()
        .forEach((column, rows) -> changes.put(column, Words.number(rows) + " unreadable"));
    account
        .backfilled()
        .forEach((column, rows) -> changes.put(column, Words.number(rows) + " backfilled"));
    account
        .remarks()
        .forEach(
            (column, remarks) ->
                remarks.forEach(
                    (remark, rows) -> changes.put(column, Words.number(rows) + " " + remark)));
    account.capped().forEach((column, rows) -> changes.put(column, Words.number(rows) + " capped"));
    account
        .imputed()
        .forEach(
            (column, filling) ->
                changes.put(column, Words.number(filling.rows()) + " imputed" + valuesOf(filling)));
    if (!changes.isEmpty()) {
      out.println();
    }
    changes
        .asMap()
        .forEach(
            (column, what) -> out.println(table + "." + column + ": " + String.join(", ", what)));
  }

  private void printRejects(String table, RowAccount account) {
    if (account.quarantined() == 0) {
      return;
    }
    PrintWriter out = command.out();
    out.println();
    out.println(
        "Quarantined from " + table + (account.accepted() == 0 ? ", which leaves it EMPTY:" : ":"));
    int width = Words.number(account.reasons().get(0).rows()).length();
    for (RowAccount.Reason reason : Iterables.limit(account.reasons(), MOST_REASONS)) {
      out.println(
          "  "
              + Strings.padStart(Words.number(reason.rows()), width, ' ')
              + "  "
              + reason.summary());
    }
    List<String> arguments =
        Lists.newArrayList(table + QUARANTINE, "--columns", "file,line,reason");
    if (!outcome.problems().isEmpty() && outcome.batch().isEmpty()) {
      Collections.addAll(arguments, "--run", Long.toString(outcome.run().orElseThrow()));
    }
    out.println("See them: " + command.suggest("show", arguments.toArray(String[]::new)));
  }

  private void printWindow(String table, WindowAccount window) {
    command.out().println();
    command
        .out()
        .printf(
            Locale.ROOT,
            "%s: %s = %,d windowed + %,d late + %,d set aside. %s still open%s.%n",
            table,
            count(window.accepted(), "row"),
            window.windowed(),
            window.late(),
            window.setAside(),
            count(window.open(), "window"),
            window.watermark() == null ? "" : " at the watermark " + window.watermark());
    if (window.late() > 0) {
      command.println("To count the late rows: " + command.suggest("run", "--full-refresh"));
    }
  }

  private static String valuesOf(RowAccount.Filling filling) {
    boolean fit =
        filling.rows() > 0 && !filling.fills().isEmpty() && filling.fills().size() <= MOST_REASONS;
    return fit
        ? filling.fills().stream()
            .map(fill -> Words.printable(String.valueOf(fill.value())))
            .collect(joining(" / ", " with ", ""))
        : "";
  }
}
