package dev.lakehouse.core.internal.migration;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import java.util.Map;

/** Gives a run's record of format 1 or 2 its operation, and its tables their input versions. */
public final class OldRunRecords {
  private OldRunRecords() {}

  /** Edits a record in memory, and returns it. One of the present format stays as it is. */
  public static JsonNode upgrade(JsonNode stored) {
    if (!(stored instanceof ObjectNode run) || run.has("operation")) {
      return stored;
    }
    run.put("operation", operationOf(run));
    run.putIfAbsent("checks", run.arrayNode());
    // No table could be left behind, so each has read the versions that its run has. The record
    // does not say which it reads, so it gets all; the next record keeps only its own.
    ObjectNode sources = run.objectNode();
    for (Map.Entry<String, JsonNode> source : run.path("sources").properties()) {
      if (source.getValue() instanceof ObjectNode files) {
        ObjectNode version = sources.putObject(source.getKey()).setAll(files);
        version.remove("erased");
        version.putArray("landed");
        version.putObject("skipped");
      }
    }
    ObjectNode tables = run.objectNode();
    for (Map.Entry<String, JsonNode> table : run.path("tables").properties()) {
      if (table.getValue() instanceof ObjectNode record) {
        tables.put(table.getKey(), record.path("built_in_run").asLong());
        record.putObject("inputs").setAll(Map.of("sources", sources, "tables", tables));
      }
    }
    return run;
  }

  /** A purge left the same record as a repair, and is taken for one. */
  private static String operationOf(ObjectNode run) {
    if (run.hasNonNull("restores")) {
      return "rollback";
    }
    if (run.hasNonNull("pace") || !run.path("status").asText().equals("published")) {
      return "run";
    }
    if (Streams.stream(run.path("sources"))
        .anyMatch(source -> source.path("erased").asLong() > 0)) {
      return "erase";
    }
    return Streams.stream(run.path("tables"))
            .anyMatch(table -> table.path("optimized_in_run").asLong() == run.path("run").asLong())
        ? "optimize"
        : "repair";
  }
}
