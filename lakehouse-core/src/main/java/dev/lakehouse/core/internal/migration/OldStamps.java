package dev.lakehouse.core.internal.migration;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Release 0.1.0 stamped the view of a plain table with a file that held the version's number. The
 * stamp stays until the table is committed again.
 */
public final class OldStamps {
  private static final String NAME = "_version";

  private OldStamps() {}

  public static boolean isOne(Path file) {
    return file.endsWith(NAME);
  }

  public static boolean isIn(Path view) {
    return Files.exists(view.resolve(NAME));
  }

  public static boolean names(Path view, String version) throws IOException {
    return isIn(view) && Files.readString(view.resolve(NAME)).equals(version);
  }
}
