package dev.lakehouse.app.result;

import java.util.List;
import java.util.OptionalLong;

/**
 * How the tables differ between two runs, of which the later may be the next.
 *
 * @param against the earlier run; empty if nothing had been published
 * @param run the later run; empty for the next one
 * @param isPartial whether only some tables were compared
 * @param problems why the later run is, or would be, blocked
 */
public record DiffResult(
    OptionalLong against,
    OptionalLong run,
    List<TableDiff> tables,
    boolean isPartial,
    List<String> problems,
    List<String> warnings) {}
