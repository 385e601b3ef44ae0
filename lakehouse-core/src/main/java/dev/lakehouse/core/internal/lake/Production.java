package dev.lakehouse.core.internal.lake;

import com.google.common.base.Joiner;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.lake.Documents.Required;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Where an environment has started, if it has from production. Its ledgers and Delta logs then name
 * production's files by relative paths. This is a stored form.
 *
 * @param run production's published run
 * @param started the time of that run, since a lake that is made anew uses its number again
 * @param firstRun the environment's own. It goes on counting from production, since files rank by
 *     the run that landed them
 * @param sources those that production had
 */
public record Production(
    long run, @Required String started, long firstRun, @Required List<String> sources) {
  public static Optional<Production> of(Lake lake) {
    return Documents.ifSound(file(lake), Production.class);
  }

  public void save(Lake lake) throws IOException {
    lake.mark();
    Documents.write(file(lake), this);
  }

  /**
   * Returns how a folder of the environment names a folder of production, with a slash at its end.
   */
  public static String wayFrom(Path own, Path theirs) {
    return Joiner.on('/').join(own.relativize(theirs)) + "/";
  }

  /** Deletes all that an environment has built or landed, its runs first. */
  public static void clear(Lake lake) throws IOException {
    for (Path part : List.of(lake.backup("runs"), lake.root().resolve("runs"))) {
      Folders.delete(part);
    }
    for (Path part :
        Iterables.concat(
            lake.leftovers(),
            List.of(
                lake.backup(""),
                lake.versions(""),
                lake.exported(),
                lake.internal().resolve("erased.json")))) {
      Folders.delete(part);
    }
    for (String folder : List.of("silver", "gold", "checkpoints", "bronze", "exports")) {
      Folders.delete(lake.root().resolve(folder));
    }
  }

  private static Path file(Lake lake) {
    return lake.internal().resolve("production.json");
  }
}
