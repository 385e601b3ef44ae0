package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;

/**
 * All that is wrong with a lake.
 *
 * @param run the last published one
 * @param notes what is out of order, but no damage
 */
public record VerifyResult(OptionalLong run, List<Damaged> damage, List<String> notes) {
  /**
   * A file that is not as it was written.
   *
   * @param problem the rest of a sentence that starts with the file, such as {@code is missing}
   * @param remedy the rest of a sentence that starts with {@code repair}
   */
  public record Damaged(Path file, String problem, String remedy) {}

  public boolean isSound() {
    return damage.isEmpty();
  }
}
