package dev.lakehouse.app.internal.print;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.running.Forecast;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.rows.Cells;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A forecast, for people or as JSON. Programs depend on the fields: only add to them.
 *
 * @param republishes why the run would publish even if no table had work
 */
public record PlanPrinter(PipelineSpec pipeline, Forecast forecast, Optional<String> republishes) {
  private static final int MOST_FILES = 20;

  /** What the run would do with one file or table. A file's reason may be empty. */
  private record Entry(String name, String action, String reason) {}

  public void print(PrintWriter out, PrintWriter err) {
    forecast.warnings().forEach(warning -> err.println("Warning: " + warning));
    Optional<RunRecord> last = forecast.plan().published();
    last.filter(run -> run.restores() != null)
        .ifPresent(
            run ->
                out.println(
                    "Run "
                        + run.run()
                        + " rolled the tables back to run "
                        + run.restores()
                        + ". A run brings them up to date again with the pipeline file and with bronze; retract FILE --run N keeps out what a run landed."));
    if (!forecast.hasWork() && forecast.problems().isEmpty()) {
      out.println(
          republishes
              .map(why -> "No table has work, but the run would publish, because " + why + ".")
              .orElse(
                  "Nothing to do: the lake is unchanged"
                      + last.map(run -> " since run " + run.run()).orElse("")
                      + "."));
    }
    pipeline.sourceNames().forEach(source -> printFiles(source, out));
    if (forecast.hasWork()) {
      out.println();
      List<List<String>> rows =
          tables().stream()
              .map(table -> List.of(table.name(), table.action(), table.reason()))
              .toList();
      new TextTable(List.of("table", "action", "why"), rows, column -> false).print(out);
      forecast.exports().forEach(path -> out.println("Export " + path));
    }
    forecast.problems().forEach(problem -> out.println("The run would stop. " + problem));
  }

  public String json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("status", status());
    ArrayNode files = json.putArray("files");
    for (String source : pipeline.sourceNames()) {
      for (Entry file : files(source)) {
        files
            .addObject()
            .put("source", source)
            .put("file", file.name())
            .put("action", file.action())
            .put("reason", file.reason());
      }
    }
    ObjectNode tables = json.putObject("tables");
    for (Entry table : tables()) {
      tables.putObject(table.name()).put("action", table.action()).put("reason", table.reason());
    }
    json.set("exports", Cells.json(forecast.exports()));
    json.set("problems", Cells.json(forecast.problems()));
    json.set("warnings", Cells.json(forecast.warnings()));
    return json.toString();
  }

  private String status() {
    if (!forecast.problems().isEmpty()) {
      return "blocked";
    }
    return forecast.hasWork() || republishes.isPresent() ? "pending" : "unchanged";
  }

  private void printFiles(String source, PrintWriter out) {
    List<Entry> files = files(source);
    for (Entry file : files.subList(0, Math.min(files.size(), MOST_FILES))) {
      String why = file.reason().isEmpty() ? "" : " (" + file.reason() + ")";
      out.println(source + ": " + file.action() + " " + Words.printable(file.name()) + why);
    }
    if (files.size() > MOST_FILES) {
      String more = Words.count(files.size() - (long) MOST_FILES, "more file");
      out.println(source + ": " + more + "; --json lists them all");
    }
  }

  private List<Entry> files(String source) {
    SegmentChanges changes = requireNonNull(forecast.plan().lake().segments().get(source));
    RunRecord.SourceRecord record = requireNonNull(forecast.plan().lake().sources().get(source));
    Set<String> came = changes.came().stream().map(Segment::name).collect(toImmutableSet());
    Set<String> went = changes.went().stream().map(Segment::name).collect(toImmutableSet());
    long nextRun = changes.came().stream().mapToLong(file -> file.run()).max().orElse(0);
    List<Entry> entries = new ArrayList<>();
    for (Segment file : changes.came()) {
      boolean landedEarlier = record.landed().isEmpty() || file.run() < nextRun;
      entries.add(
          new Entry(
              file.name(),
              went.contains(file.name()) ? "replace" : "add",
              landedEarlier ? "in bronze, but not in the tables" : ""));
    }
    for (String name : Sets.difference(went, came)) {
      entries.add(new Entry(name, "remove", ""));
    }
    for (Map.Entry<String, String> skipped : record.skipped().entrySet()) {
      if (!went.contains(skipped.getKey())) {
        entries.add(new Entry(skipped.getKey(), "skip", skipped.getValue()));
      }
    }
    return entries;
  }

  private List<Entry> tables() {
    Map<String, Plan.Entry> steps =
        Maps.uniqueIndex(forecast.plan().steps(), step -> step.table().name());
    List<Entry> entries = new ArrayList<>();
    for (Table table : pipeline.tables()) {
      Plan.Entry step = steps.get(table.name());
      if (step == null) {
        entries.add(new Entry(table.name(), "keep", "it is up to date"));
      } else {
        String action = step.step().action().name().toLowerCase(Locale.ROOT);
        entries.add(new Entry(table.name(), action, step.step().reason()));
      }
    }
    for (String name :
        Iterables.filter(forecast.plan().dropped(), each -> !Table.isInternal(each))) {
      entries.add(new Entry(name, "drop", "the pipeline no longer has it; its folder stays"));
    }
    return entries;
  }
}
