package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multimaps;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.PlanResult.FileStep;
import dev.lakehouse.app.result.PlanResult.TableStep;
import dev.lakehouse.core.internal.rows.Cells;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** A plan, for people or as JSON. Programs depend on the fields: only add to them. */
public record PlanPrinter(PlanResult plan) {
  private static final int MOST_FILES = 20;

  public void print(PrintWriter out, PrintWriter err) {
    plan.warnings().forEach(warning -> err.println("Warning: " + warning));
    plan.restores()
        .ifPresent(
            restored ->
                out.println(
                    "Run "
                        + plan.since().orElseThrow()
                        + " rolled the tables back to run "
                        + restored
                        + ". A run brings them up to date again with the pipeline file and with bronze; retract FILE --run N keeps out what a run landed."));
    if (!plan.hasWork() && plan.problems().isEmpty()) {
      out.println(
          plan.republishes()
              .map(why -> "No table has work, but the run would publish, because " + why + ".")
              .orElse(
                  "Nothing to do: the lake is unchanged"
                      + (plan.since().isPresent() ? " since run " + plan.since().getAsLong() : "")
                      + "."));
    }
    Multimaps.index(plan.files(), FileStep::source)
        .asMap()
        .forEach((source, files) -> printFiles(source, files, out));
    if (plan.hasWork()) {
      out.println();
      List<List<String>> rows =
          plan.tables().stream()
              .map(step -> List.of(step.table(), step.action(), step.reason()))
              .toList();
      new TextTable(List.of("table", "action", "why"), rows, column -> false).print(out);
      plan.exports().forEach(path -> out.println("Export " + path));
    }
    plan.problems().forEach(problem -> out.println("The run would stop. " + problem));
  }

  public String json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("status", plan.status().name().toLowerCase(Locale.ROOT));
    ArrayNode files = json.putArray("files");
    for (FileStep file : plan.files()) {
      files
          .addObject()
          .put("source", file.source())
          .put("file", file.file())
          .put("action", file.action())
          .put("reason", file.reason());
    }
    ObjectNode tables = json.putObject("tables");
    for (TableStep step : plan.tables()) {
      tables.putObject(step.table()).put("action", step.action()).put("reason", step.reason());
    }
    json.set("exports", Cells.json(plan.exports()));
    json.set("problems", Cells.json(plan.problems()));
    json.set("warnings", Cells.json(plan.warnings()));
    return json.toString();
  }

  private static void printFiles(String source, Collection<FileStep> files, PrintWriter out) {
    for (FileStep file : Iterables.limit(files, MOST_FILES)) {
      String why = file.reason().isEmpty() ? "" : " (" + file.reason() + ")";
      out.println(source + ": " + file.action() + " " + Words.printable(file.file()) + why);
    }
    if (files.size() > MOST_FILES) {
      String more = Words.count(files.size() - (long) MOST_FILES, "more file");
      out.println(source + ": " + more + "; --json lists them all");
    }
  }
}
