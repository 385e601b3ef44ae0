package dev.lakehouse.app.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.internal.print.HistoryRows;
import dev.lakehouse.app.internal.run.Outcome;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.rows.Cells;
import dev.lakehouse.core.internal.text.Secrets;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;

/** The object that {@code run --json} prints. Programs depend on its fields: only add to them. */
final class RunJson {
  private RunJson() {}

  static String of(Outcome outcome) {
    return tree(outcome).toString();
  }

  /** A line of a watch also says how fast its batch went. */
  static String ofBatch(Outcome outcome) {
    ObjectNode json = tree(outcome);
    RunRecord record = outcome.record().orElseThrow();
    Optional.ofNullable(record.pace())
        .ifPresent(
            pace ->
                json.putObject("batch")
                    .put("rows", pace.rows())
                    .put("millis", record.millis())
                    .put("rows_per_second", pace.rowsPerSecond())
                    .put("quarantined", pace.quarantined()));
    return json.toString();
  }

  private static ObjectNode tree(Outcome outcome) {
    ObjectNode json = head(outcome.run(), outcome.status().name().toLowerCase(Locale.ROOT));
    ObjectNode tables = json.putObject("tables");
    outcome
        .tables()
        .forEach(
            (name, table) -> {
              RowAccount account = table.account();
              if (account != null) {
                tables
                    .putObject(name)
                    .put("read", account.read())
                    .put("accepted", account.accepted())
                    .put("quarantined", account.quarantined())
                    .put("filtered", account.filtered())
                    .put("duplicates", account.duplicates());
              } else if (!RunSummary.isQuarantine(name, outcome)) {
                ObjectNode counts = tables.putObject(name).put("rows", table.rows());
                Optional.ofNullable(table.window())
                    .ifPresent(
                        window ->
                            counts.setAll((ObjectNode) Cells.json(HistoryRows.figures(window))));
              }
            });
    outcome
        .sources()
        .forEach(
            (source, record) ->
                record
                    .skipped()
                    .forEach(
                        (file, why) ->
                            json.withArrayProperty("skipped")
                                .addObject()
                                .put("source", source)
                                .put("file", file)
                                .put("reason", why)));

    outcome.warnings().forEach(warning -> json.withArrayProperty("warnings").add(warning));
    outcome.problems().forEach(problem -> json.withArrayProperty("problems").add(problem));
    return json;
  }

  static String failed(OptionalLong run, RuntimeException failure) {
    ObjectNode json = head(run, "failed");
    json.putObject("tables");
    Secrets.hide(String.valueOf(failure.getMessage()))
        .lines()
        .forEach(json.putArray("problems")::add);
    return json.toString();
  }

  static String held(Arrival file, String reason) {
    ObjectNode json = head(OptionalLong.empty(), "blocked");
    json.putObject("tables");
    json.putArray("skipped")
        .addObject()
        .put("source", file.source())
        .put("file", file.name())
        .put("reason", "it is held back");
    json.putArray("problems").add(reason);
    return json.toString();
  }

  private static ObjectNode head(OptionalLong run, String status) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("run", run.isPresent() ? Long.valueOf(run.getAsLong()) : null)
        .put("status", status);
  }
}
