package dev.lakehouse.app.result;

import java.util.List;

/**
 * What compacting and ordering the published tables came to. Their rows stay as they are.
 *
 * @param run the one that published the new files or, if there was nothing to do, the one that
 *     stands
 * @param tables those that were written again
 * @param skipped the tables whose layout only a run can give them
 */
public record OptimizeResult(
    long run, List<Rewritten> tables, List<String> skipped, List<String> warnings) {
  /** A table's files before and after. */
  public record Rewritten(
      String table, long rows, long filesBefore, long files, long bytesBefore, long bytes) {}
}
