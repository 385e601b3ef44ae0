package dev.lakehouse.core.internal.failure;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A file of a lake that is not as it was written.
 *
 * @param problem the rest of a sentence that starts with the file, such as {@code is missing}
 * @param isBorrowed whether it is production's, and an environment points to it
 */
public record Damage(Path file, String problem, boolean isBorrowed) {
  /** Starts the path of a file that an environment points to. */
  public static final String BORROWED = "../";

  private static final String FREED =
      "This environment points to that file of production, where vacuum or erase has freed it since. Run it with --from-production to start from production's last run again.";

  /** How every message about damage ends. */
  public static final String REMEDY = "Run \"lakehouse repair\" on the pipeline to mend the lake.";

  public Damage(Path file, String problem) {
    this(file, problem, false);
  }

  /** Returns this damage to the file that a ledger or a log names by this path. */
  public Damage at(String path) {
    return new Damage(file, problem, path.startsWith(BORROWED));
  }

  public static Damage missing(Path file) {
    return new Damage(file, "is missing");
  }

  public static Damage unreadable(Path file) {
    return new Damage(file, "is cut short or damaged");
  }

  /** What is wrong with a file that cannot be read. */
  public static Damage of(Path file) {
    return Files.exists(file) ? unreadable(file) : missing(file);
  }

  /** How a file differs from one of this size, if it does. */
  public static Optional<Damage> ofSize(Path file, long expected) {
    try {
      long size = Files.size(file);
      return size == expected
          ? Optional.empty()
          : Optional.of(
              new Damage(
                  file,
                  "has " + Words.count(size, "byte") + " in place of " + Words.number(expected)));
    } catch (NoSuchFileException gone) {
      return Optional.of(missing(file));
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + file.getParent(), e);
    }
  }

  public boolean isMissing() {
    return problem.equals(missing(file).problem());
  }

  public String sentence() {
    return Words.printable(file.toString()) + " " + problem + ".";
  }

  /**
   * For the run log and the report: the name of a partition's folder holds a value, which may be
   * sensitive.
   */
  public String sentenceWithoutValues() {
    return Words.printable(file.toString().replaceAll("(/[^/=]+=)[^/]*(?=/)", "$1…"))
        + " "
        + problem
        + ".";
  }

  /** The error for a command that cannot go on without the file. */
  public LakehouseException stop() {
    return stop(null);
  }

  public LakehouseException stop(@Nullable Exception cause) {
    return LakehouseException.failed(
        sentence() + " " + (isBorrowed ? FREED : REMEDY), new Found(this, cause));
  }

  /** The damage that a {@link #stop} was for. Any other failure is thrown again. */
  public static Damage behind(RuntimeException failure) {
    if (failure.getCause() instanceof Found found && found.damage != null) {
      return found.damage;
    }
    throw failure;
  }

  private static final class Found extends Exception {
    private static final long serialVersionUID = 1L;

    private final transient @Nullable Damage damage;

    Found(Damage damage, @Nullable Exception cause) {
      super(damage.problem(), cause);
      this.damage = damage;
    }
  }
}
