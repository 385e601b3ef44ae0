package dev.lakehouse.app.result;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One run in a lake's history.
 *
 * @param restores for a rollback, the run whose tables it brought back
 * @param rows the records that a published run took in; null if it did not look at the input
 * @param tables for a published run every table, with quarantines and hidden helper tables;
 *     otherwise those that were built
 * @param changed the tables that it published anew, without quarantines and helper tables
 * @param checks each rule of {@code expect}, as the last run that checked it found it
 * @param problems why it was blocked, or failed
 */
public record RecordedRun(
    long run,
    Status status,
    Instant started,
    Duration took,
    @Nullable Long restores,
    @Nullable Long rows,
    @Nullable Long rowsPerSecond,
    Map<String, SourceState> sources,
    Map<String, TableState> tables,
    List<String> changed,
    List<Check> checks,
    List<String> problems,
    List<String> warnings) {
  /** How a run ended. A run with nothing to do is not recorded. */
  public enum Status {
    PUBLISHED,
    BLOCKED,
    FAILED;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * A source after the run.
   *
   * @param landed the files that this run added
   * @param skipped why each file was left out
   * @param erased the records that this run erased, or kept from landing
   */
  public record SourceState(
      long files, long bytes, List<String> landed, Map<String, String> skipped, long erased) {}

  /**
   * A table after the run.
   *
   * @param layer "silver" or "gold"; null if the table was built but not kept
   * @param took the time of its build, in run {@code builtInRun}
   * @param account for a silver table, where its records went, without values from them
   * @param window for a window, where its source's rows went
   */
  public record TableState(
      @Nullable String layer,
      long builtInRun,
      Duration took,
      long rows,
      long files,
      long bytes,
      @Nullable RowAccount account,
      @Nullable WindowAccount window) {}

  /** A rule such as {@code min_rows: 1}. {@code miss} is null if the table meets it. */
  public record Check(String table, String rule, boolean blocks, @Nullable String miss) {}

  public Optional<TableState> table(String name) {
    return Optional.ofNullable(tables.get(name));
  }

  /** The files that the run added, of all sources. */
  public List<String> landed() {
    return sources.values().stream().flatMap(source -> source.landed().stream()).toList();
  }

  /** Whether the table itself missed a blocking rule, and was not just held back with others. */
  public boolean wasBlockedBy(String table) {
    return checks.stream()
        .anyMatch(check -> check.table().equals(table) && check.blocks() && check.miss() != null);
  }
}
