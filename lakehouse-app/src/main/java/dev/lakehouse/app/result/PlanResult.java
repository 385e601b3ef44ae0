package dev.lakehouse.app.result;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What the next run would do, and why.
 *
 * @param since the last published run
 * @param restores if that was a rollback, the run whose tables it brought back
 * @param hasWork whether a file, a table or an export would change
 * @param republishes why the run would publish even without work
 * @param files in the order of their sources
 * @param tables in build order, and then those that would be dropped
 * @param exports the files and database tables that would be written
 * @param problems why the run would be blocked
 * @param heldBack if the run keeps going, why each table and source would be held back
 */
public record PlanResult(
    OptionalLong since,
    OptionalLong restores,
    boolean hasWork,
    Optional<String> republishes,
    List<FileStep> files,
    List<TableStep> tables,
    List<String> exports,
    List<String> problems,
    Map<String, String> heldBack,
    List<String> warnings) {
  /** How the run would end. */
  public enum Status {
    PENDING,
    UNCHANGED,
    BLOCKED
  }

  /**
   * What would be done with one file.
   *
   * @param action {@code add}, {@code replace}, {@code remove} or {@code skip}
   * @param reason may be empty
   */
  public record FileStep(String source, String file, String action, String reason) {}

  /**
   * What would be done with one table.
   *
   * @param action as {@code plan} prints it, such as {@code build}, {@code update}, {@code keep} or
   *     {@code drop}; {@code skip} if it is not selected or would be held back
   * @param isStale whether it is out of date because a run has left it behind, or this one would
   */
  public record TableStep(String table, String action, String reason, boolean isStale) {}

  public Status status() {
    if (!problems.isEmpty()) {
      return Status.BLOCKED;
    }
    return hasWork || republishes.isPresent() ? Status.PENDING : Status.UNCHANGED;
  }
}
