package dev.lakehouse.app.result;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an erasure has removed, or would. It holds no value of a subject. {@code erase --json}
 * prints these fields, so only add to them.
 *
 * @param lakes the pipeline's, and then those of its environments
 * @param outOfReach in whole sentences
 */
public record EraseResult(int subjects, List<OfLake> lakes, List<String> outOfReach) {
  /**
   * The part of one lake.
   *
   * @param run the one that has published the rebuilt tables
   * @param sources the records of each
   * @param files by source, the records of each file. Those that a killed erasure took are missing
   *     here
   * @param rebuilt the tables that lose all earlier versions
   * @param deleted the folders of tables that the lake does not publish
   * @param cleared the other folders and files that go
   * @param lostRuns those whose versions of these tables can no longer be read or rolled back to
   */
  public record OfLake(
      String lake,
      @Nullable Long run,
      long records,
      Map<String, Long> sources,
      Map<String, Map<String, Long>> files,
      List<String> rebuilt,
      List<String> deleted,
      List<String> exports,
      List<String> cleared,
      List<Long> lostRuns,
      List<String> warnings) {}

  /** The records in the pipeline's own lake. */
  public long records() {
    return lakes.get(0).records();
  }
}
