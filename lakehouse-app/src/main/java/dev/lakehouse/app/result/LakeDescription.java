package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A pipeline and what its lake holds, without sensitive values. It is what the report shows, and it
 * needs no Spark.
 *
 * @param lastAttempt the last run that was to change rows, however it ended
 * @param published the run whose tables readers get
 * @param lastBuilt the last attempt if it was blocked, and otherwise the published run
 * @param hidesAllValues whether a pipeline with sensitive columns has been edited since it built
 *     the tables. Any column may then hold such values
 * @param stale the tables that a run has left behind, and that are not up to date
 * @param sources the files of each source in {@code lastBuilt}, oldest first
 * @param tables each after those that it reads
 */
public record LakeDescription(
    String pipeline,
    Path lake,
    Optional<RecordedRun> lastAttempt,
    Optional<RecordedRun> published,
    Optional<RecordedRun> lastBuilt,
    boolean hidesAllValues,
    List<String> stale,
    Map<String, List<LandedFile>> sources,
    Map<String, TableDescription> tables) {
  /** A file in bronze. */
  public record LandedFile(String name, long records) {}
}
