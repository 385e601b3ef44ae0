package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.number;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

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
    String file = Words.printable(skipped.file());
    return "Skipped " + file + " in " + skipped.source() + ": " + skipped.reason();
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
    String run = "Run " + outcome.run().getAsLong();
    String seconds = Subcommand.seconds(time);
    String stopped = outcome.status() == RunResult.Status.FAILED ? " failed" : " blocked";
    command.println(
        switch (outcome.status()) {
          case PUBLISHED -> run + " published in " + seconds + ".";
          case UNCHANGED -> "The lake is unchanged since run " + outcome.run().getAsLong() + ".";
          case BLOCKED, FAILED ->
              outcome.batch().isPresent()
                  ? run + " published in " + seconds + ", without what is held back."
                  : "%s after %s. No table was changed; these are the counts that it held back."
                      .formatted(run + stopped, seconds);
        });
    printCounts();
    if (!outcome.kept().isEmpty()) {
      command.out().println();
      command.println(
          "Kept, since what they read is the same: " + String.join(", ", outcome.kept()));
    }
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
    PrintWriter err = command.err();
    err.println();
    outcome.problems().forEach(err::println);
    for (String name : outcome.failures()) {
      // A run that has published other tables leaves its problems to the next number.
      long blocked = outcome.run().orElseThrow() + (outcome.batch().isPresent() ? 1 : 0);
      err.println(
          "See the rows that fail: "
              + command.suggest("show", name, "--run", Long.toString(blocked)));
    }
    if (!outcome.heldBack().isEmpty()) {
      err.println("Held back: " + String.join(", ", outcome.heldBack().keySet()) + ".");
      if (outcome.batch().isPresent()) {
        err.println(
            "The others are published. See why, and the rejected rows: "
                + command.suggest("report"));
        return;
      }
    }
    if (outcome.run().isEmpty()) {
      err.println("The lake was not changed.");
      return;
    }

    err.println(
        !outcome.failures().isEmpty()
            ? "Correct the input, the SQL or the rule, and run again."
            : "Correct the file under its own name, or change the contract or \"expect\", and run again.");
    List<String> landed = outcome.landed();
    String file = landed.size() == 1 ? landed.get(0) : "FILE";
    String run = landed.isEmpty() ? "N" : Long.toString(outcome.run().getAsLong());
    err.println(
        "To take back what a run landed: " + command.suggest("retract", file, "--run", run));
  }

  private void printCounts() {
    Map<String, Long> sizes = withoutQuarantines(outcome);
    if (sizes.isEmpty()) {
      return;
    }
    String[] all = {"table", "rows", "read", "quarantined", "filtered", "duplicates", "deleted"};
    boolean deletes = outcome.accounts().values().stream().anyMatch(each -> each.deleted() > 0);
    String[] header = Arrays.copyOf(all, all.length - (deletes ? 0 : 1));
    TextTable table = new TextTable(column -> column > 0, header);
    for (String name : sizes.keySet()) {
      ObjectNode counts = RunJson.countsOf(outcome, name).put("rows", sizes.get(name));
      Stream<String> cells =
          Stream.of(header)
              .skip(1)
              .map(key -> counts.has(key) ? number(counts.get(key).asLong()) : "");
      table.add(Stream.concat(Stream.of(name), cells).toArray(String[]::new));
    }
    command.out().println();
    table.print(command.out());
  }

  private void printChanges(String table, RowAccount account) {
    Map<String, String> changes = new LinkedHashMap<>();
    BiConsumer<String, String> note =
        (column, what) -> changes.merge(column, what, (all, next) -> all + ", " + next);
    account
        .unreadable()
        .forEach((column, rows) -> note.accept(column, number(rows) + " unreadable"));
    account
        .backfilled()
        .forEach((column, rows) -> note.accept(column, number(rows) + " backfilled"));
    for (Map.Entry<String, Map<String, Long>> column : account.remarks().entrySet()) {
      column
          .getValue()
          .forEach((what, rows) -> note.accept(column.getKey(), number(rows) + " " + what));
    }
    account.capped().forEach((column, rows) -> note.accept(column, number(rows) + " capped"));
    account.imputed().forEach((column, filling) -> note.accept(column, describe(filling)));
    if (!changes.isEmpty()) {
      command.out().println();
    }
    changes.forEach((column, what) -> command.println(table + "." + column + ": " + what));
  }

  private void printRejects(String table, RowAccount account) {
    if (account.quarantined() == 0) {
      return;
    }
    PrintWriter out = command.out();
    out.println();
    out.println(
        "Quarantined from " + table + (account.accepted() == 0 ? ", which leaves it EMPTY:" : ":"));
    int width = number(account.reasons().get(0).rows()).length();
    for (RowAccount.Reason reason : Iterables.limit(account.reasons(), MOST_REASONS)) {
      out.println(
          Strings.padStart(number(reason.rows()), 2 + width, ' ') + "  " + reason.summary());
    }
    List<String> arguments =
        Lists.newArrayList(table + QUARANTINE, "--columns", "file,line,reason");
    if (!outcome.problems().isEmpty() && outcome.batch().isEmpty()) {
      Collections.addAll(arguments, "--run", Long.toString(outcome.run().orElseThrow()));
    }
    out.println("See them: " + command.suggest("show", arguments));
  }

  private void printWindow(String table, WindowAccount window) {
    PrintWriter out = command.out();
    out.printf(
        Locale.ROOT,
        "%n%s: %s = %,d windowed + %,d late + %,d set aside. %s still open%s.%n",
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

  private static String describe(RowAccount.Filling filling) {
    boolean fit =
        filling.rows() > 0 && !filling.fills().isEmpty() && filling.fills().size() <= MOST_REASONS;
    Stream<String> values =
        filling.fills().stream().map(fill -> Words.printable(String.valueOf(fill.value())));
    String imputed = number(filling.rows()) + " imputed";
    return fit ? imputed + " with " + values.collect(joining(" / ")) : imputed;
  }
}
