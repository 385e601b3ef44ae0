package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.internal.print.HistoryRows;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Secrets;
import java.util.Locale;
import java.util.OptionalLong;

/** The object that {@code run --json} prints. Programs depend on its fields: only add to them. */
final class RunJson {
  private RunJson() {}

  static String of(RunResult result) {
    return tree(result).toString();
  }

  /** A line of a watch also says how fast its batch went. */
  static String ofBatch(RunResult result) {
    ObjectNode json = tree(result);
    result
        .batch()
        .ifPresent(
            batch ->
                json.putObject("batch")
                    .put("rows", batch.rows())
                    .put("millis", batch.time().toMillis())
                    .put("rows_per_second", batch.rowsPerSecond())
                    .put("quarantined", batch.quarantined()));
    return json.toString();
  }

  private static ObjectNode tree(RunResult result) {
    ObjectNode json = head(result.run(), result.status().name().toLowerCase(Locale.ROOT));
    ObjectNode tables = json.putObject("tables");
    RunSummary.withoutQuarantines(result)
        .keySet()
        .forEach(name -> putCounts(result, name, tables.putObject(name)));
    result
        .skipped()
        .forEach(skipped -> addSkipped(json, skipped.source(), skipped.file(), skipped.reason()));
    if (result.erased() > 0) {
      json.put("erased", result.erased());
    }
    result.heldBack().forEach((name, why) -> json.withObjectProperty("held_back").put(name, why));
    result.warnings().forEach(warning -> json.withArrayProperty("warnings").add(warning));
    result.problems().forEach(problem -> json.withArrayProperty("problems").add(problem));
    return json;
  }

  static String failed(OptionalLong run, Throwable failure) {
    ObjectNode json = head(run, "failed");
    json.putObject("tables");
    Secrets.hide(String.valueOf(failure.getMessage()))
        .lines()
        .forEach(json.putArray("problems")::add);
    return json.toString();
  }

  static String held(WatchResult.Held file, String reason) {
    ObjectNode json = head(OptionalLong.empty(), "blocked");
    json.putObject("tables");
    addSkipped(json, file.source(), file.name(), "it is held back");
    json.putArray("problems").add(reason);
    return json.toString();
  }

  private static ObjectNode head(OptionalLong run, String status) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("run", run.isPresent() ? Long.valueOf(run.getAsLong()) : null)
        .put("status", status);
  }

  private static void putCounts(RunResult result, String table, ObjectNode counts) {
    RowAccount account = result.accounts().get(table);
    WindowAccount window = result.windows().get(table);
    if (account != null) {
      HistoryRows.figures(account).forEach(counts::put);
      return;
    }
    counts.put("rows", result.rows().get(table));
    if (window != null) {
      counts.setAll((ObjectNode) Cells.json(HistoryRows.figures(window)));
    }
  }

  private static void addSkipped(ObjectNode json, String source, String file, String reason) {
    json.withArrayProperty("skipped")
        .addObject()
        .put("source", source)
        .put("file", file)
        .put("reason", reason);
  }
}
