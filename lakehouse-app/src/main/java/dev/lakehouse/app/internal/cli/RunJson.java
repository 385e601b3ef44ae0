package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.RunResult;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Secrets;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/** The object that {@code run --json} prints. Programs depend on its fields: only add to them. */
final class RunJson {
  private RunJson() {}

  /** A line of a watch also says how fast its batch went. */
  static ObjectNode ofBatch(RunResult result) {
    ObjectNode json = of(result);
    if (result.batch().isPresent()) {
      RunResult.Batch batch = result.batch().get();
      json.putObject("batch")
          .put("rows", batch.rows())
          .put("millis", batch.time().toMillis())
          .put("rows_per_second", batch.rowsPerSecond())
          .put("quarantined", batch.quarantined());
    }
    return json;
  }

  static ObjectNode of(RunResult result) {
    ObjectNode json = head(result.run(), result.status().name().toLowerCase(Locale.ROOT));
    for (String table : RunSummary.withoutQuarantines(result).keySet()) {
      json.withObjectProperty("tables").set(table, countsOf(result, table));
    }
    result.skipped().forEach(file -> json.withArrayProperty("skipped").add(Json.of(file)));
    if (result.erased() > 0) {
      json.put("erased", result.erased());
    }
    result.heldBack().forEach((name, why) -> json.withObjectProperty("held_back").put(name, why));
    result.warnings().forEach(warning -> json.withArrayProperty("warnings").add(warning));
    result.problems().forEach(problem -> json.withArrayProperty("problems").add(problem));
    return json;
  }

  static ObjectNode failed(OptionalLong run, Throwable failure) {
    List<String> problems = Secrets.hide(String.valueOf(failure.getMessage())).lines().toList();
    return head(run, "failed").set("problems", Json.of(problems));
  }

  static ObjectNode held(WatchResult.Held file, String reason) {
    ObjectNode json = head(OptionalLong.empty(), "blocked");
    json.putArray("skipped")
        .add(Json.of(new RunResult.Skipped(file.source(), file.name(), "it is held back")));
    return json.set("problems", Json.of(List.of(reason)));
  }

  private static ObjectNode head(OptionalLong run, String status) {
    return Json.object()
        .put("run", Json.orNull(run))
        .put("status", status)
        .set("tables", Json.object());
  }

  static ObjectNode countsOf(RunResult result, String table) {
    RowAccount account = result.accounts().get(table);
    if (account != null) {
      return Json.figures(account);
    }
    ObjectNode counts = Json.object().put("rows", result.rows().get(table));
    WindowAccount window = result.windows().get(table);
    return window == null ? counts : counts.setAll(Json.figures(window));
  }
}
