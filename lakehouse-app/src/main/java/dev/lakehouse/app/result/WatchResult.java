package dev.lakehouse.app.result;

import java.util.List;

/**
 * What a watch had done when it was stopped.
 *
 * @param runs how many it published
 * @param held the files that it was still holding back
 */
public record WatchResult(long runs, List<Held> held) {
  /**
   * Input that cannot be published, and stays out of the lake.
   *
   * @param isPoll whether it is all that a database, a topic or a Delta table has. The name is then
   *     the source's
   */
  public record Held(String source, String name, boolean isPoll) {}
}
