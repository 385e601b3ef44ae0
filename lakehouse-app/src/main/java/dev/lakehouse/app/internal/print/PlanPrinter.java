package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multimaps;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.PlanResult.FileStep;
import dev.lakehouse.app.result.PlanResult.TableStep;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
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
                  (plan.tables().stream().anyMatch(step -> step.action().equals("skip"))
                          ? "Nothing to do: what is selected is unchanged"
                          : "Nothing to do: the lake is unchanged")
                      + (plan.since().isPresent() ? " since run " + plan.since().getAsLong() : "")
                      + "."));
    }
    Multimaps.index(plan.files(), FileStep::source)
        .asMap()
        .forEach((source, files) -> printFiles(source, files, out));
    if (plan.hasWork() || plan.tables().stream().anyMatch(TableStep::isStale)) {
      out.println();
      List<List<String>> rows =
          plan.tables().stream()
              .map(
                  step ->
                      List.of(
                          step.table(),
                          step.action(),
                          (step.isStale() ? "stale: " : "") + step.reason()))
              .toList();
      new TextTable(List.of("table", "action", "why"), rows, column -> false).print(out);
      plan.exports().forEach(path -> out.println("Export " + path));
    }
    String fate =
        plan.heldBack().isEmpty() ? "The run would stop. " : "The run would hold tables back. ";
    plan.problems().forEach(problem -> out.println(fate + problem));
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
      ObjectNode table =
          tables.putObject(step.table()).put("action", step.action()).put("reason", step.reason());
      if (step.isStale()) {
        table.put("stale", true);
      }
    }
    json.set("exports", Cells.json(plan.exports()));
    json.set("problems", Cells.json(plan.problems()));
    plan.heldBack().forEach((name, why) -> json.withObjectProperty("held_back").put(name, why));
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
