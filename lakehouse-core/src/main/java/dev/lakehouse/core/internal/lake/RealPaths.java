package dev.lakehouse.core.internal.lake;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Where paths lead once symbolic links are followed. */
public final class RealPaths {
  /** As many as Linux follows. */
  private static final int MOST_LINKS = 40;

  private RealPaths() {}

  /** The real path of a file that need not exist yet. A link to nothing counts as its target. */
  public static Path of(Path path) {
    return follow(path.toAbsolutePath(), MOST_LINKS);
  }

  private static Path follow(Path path, int linksLeft) {
    try {
      return path.toRealPath();
    } catch (IOException absent) {
      if (path.getParent() == null) {
        return path;
      }
      Path real = follow(path.getParent(), linksLeft).resolve(path.getFileName()).normalize();
      try {
        return linksLeft == 0
            ? real
            : follow(real.resolveSibling(Files.readSymbolicLink(real)), linksLeft - 1);
      } catch (IOException noLink) {
        return real;
      }
    }
  }
}
