package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.io.File;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Turns the paths that users write into paths on a disk or in an object store. */
public final class UserPaths {
  private UserPaths() {}

  /** The path, or empty after reporting why the text is none. */
  public static Optional<Path> resolve(Path folder, String text, Consumer<String> report) {
    if (text.isBlank()) {
      report.accept("the path is empty. Give a file or folder.");
    } else if (text.matches("~(/.*)?")) {
      report.accept(
          quote(text)
              + " starts with ~, which only a shell expands. Write ${HOME} in its place, or ./~ for a folder of that name.");
    } else if (text.matches("[A-Za-z]:[/\\\\].*") && File.separatorChar == '/') {
      report.accept(quote(text) + " is a path of Windows. Give one of this system.");
    } else {
      try {
        return Optional.of(Addresses.resolve(folder, text).normalize());
      } catch (InvalidPathException e) {
        // An address is not repeated, because it may hold credentials.
        report.accept(
            Addresses.isAddress(text)
                ? e.getReason()
                : quote(text)
                    + " is not a path on this system: "
                    + e.getReason()
                    + ". Names outside ASCII need a UTF-8 locale, such as LC_ALL=C.UTF-8.");
      }
    }
    return Optional.empty();
  }

  /** The path, for text that came with the call rather than from the pipeline file. */
  public static Path require(String text) {
    List<String> problems = new ArrayList<>();
    return resolve(Path.of("").toAbsolutePath(), text, problems::add)
        .orElseThrow(() -> LakehouseException.invalid("Cannot use that path: " + problems.get(0)));
  }

  /** A path from Java, which takes {@code Path.of("dbfs:/lake")} for a folder named "dbfs:". */
  public static Path require(Path path) {
    return path.isAbsolute() ? path : require(path.toString());
  }

  /** The path, for a place that an object store cannot be. */
  public static Path requireOnDisk(String text) {
    Path path = require(text);
    if (!FileIO.of(path).has(Capability.PLAIN_PATHS)) {
      throw LakehouseException.invalid("Cannot use " + path + " for this. Give a path on a disk.");
    }
    return path;
  }

  /** A file, folder or glob that came with the call. It is relative to the working folder. */
  public static FilePattern pattern(String text) {
    require(text);
    return new FilePattern(text, Path.of("").toAbsolutePath(), true);
  }
}
