package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multimaps;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.PlanResult.FileStep;
import dev.lakehouse.app.result.PlanResult.TableStep;
import dev.lakehouse.core.text.Words;
import java.util.Collection;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "plan",
    description = "Says what a run would do, and why. Writes nothing, and starts no Spark.")
final class PlanCommand extends InputCommand implements Callable<Integer> {
  private static final int MOST_FILES = 20;

  @Mixin private final WorkOptions work = new WorkOptions();

  @Option(names = "--json", description = "Prints the plan as one JSON object.")
  private boolean json;

  @Option(
      names = "--check",
      description =
          "Exits 3 if the run would stop. It starts Spark to try the tables that have expectations.")
  private boolean checks;

  @Override
  public Integer call() {
    Lakehouse lakehouse = lakehouse();
    PlanResult plan =
        checks ? lakehouse.planAndCheck(work.options()) : lakehouse.plan(work.options());

    if (json) {
      println(json(plan));
    } else {
      print(plan);
    }
    return checks && !plan.problems().isEmpty() ? Cli.BLOCKED : Cli.DONE;
  }

  private void print(PlanResult plan) {
    plan.warnings().forEach(this::warn);
    if (plan.restores().isPresent()) {
      println(
          "Run %s rolled the tables back to run %s. A run brings them up to date again with the pipeline file and with bronze; retract FILE --run N keeps out what a run landed."
              .formatted(plan.since().orElseThrow(), plan.restores().getAsLong()));
    }
    if (!plan.hasWork() && plan.problems().isEmpty()) {
      boolean skips = plan.tables().stream().anyMatch(step -> step.action().equals("skip"));
      String unchanged = (skips ? "what is selected" : "the lake") + " is unchanged";
      String since = plan.since().isPresent() ? " since run " + plan.since().getAsLong() : "";
      println(
          plan.republishes()
              .map(why -> "No table has work, but the run would publish, because " + why + ".")
              .orElse("Nothing to do: " + unchanged + since + "."));
    }
    Multimaps.index(plan.files(), FileStep::source).asMap().forEach(this::printFiles);
    if (plan.hasWork() || plan.tables().stream().anyMatch(TableStep::isStale)) {
      println("");
      TextTable table = new TextTable(column -> false, "table", "action", "why");
      for (TableStep step : plan.tables()) {
        table.add(step.table(), step.action(), (step.isStale() ? "stale: " : "") + step.reason());
      }
      table.print(out());
      plan.exports().forEach(export -> println("Export " + export));
    }
    String fate =
        plan.heldBack().isEmpty() ? "The run would stop. " : "The run would hold tables back. ";
    plan.problems().forEach(problem -> println(fate + problem));
  }

  private void printFiles(String source, Collection<FileStep> files) {
    for (FileStep file : Iterables.limit(files, MOST_FILES)) {
      String why = file.reason().isEmpty() ? "" : " (" + file.reason() + ")";
      println(source + ": " + file.action() + " " + Words.printable(file.file()) + why);
    }
    if (files.size() > MOST_FILES) {
      String more = Words.count(files.size() - (long) MOST_FILES, "more file");
      println(source + ": " + more + "; --json lists them all");
    }
  }

  private static ObjectNode json(PlanResult plan) {
    ObjectNode json = Json.object().put("status", plan.status().name().toLowerCase(Locale.ROOT));
    json.set("files", Json.of(plan.files()));
    ObjectNode tables = json.putObject("tables");
    for (TableStep step : plan.tables()) {
      ObjectNode table =
          tables.putObject(step.table()).put("action", step.action()).put("reason", step.reason());
      if (step.isStale()) {
        table.put("stale", true);
      }
    }
    json.set("exports", Json.of(plan.exports()));
    json.set("problems", Json.of(plan.problems()));
    plan.heldBack().forEach((name, why) -> json.withObjectProperty("held_back").put(name, why));
    return json.set("warnings", Json.of(plan.warnings()));
  }
}
