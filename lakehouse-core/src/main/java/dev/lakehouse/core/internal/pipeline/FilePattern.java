package dev.lakehouse.core.internal.pipeline;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Stores;
import java.nio.file.Path;
import java.util.List;

/**
 * A file, folder or glob as the user wrote it.
 *
 * @param relativeTo the folder that a relative pattern starts from; its name is never a glob
 * @param mustExist whether the path is an error when missing, even if bronze holds earlier files
 */
public record FilePattern(String text, Path relativeTo, boolean mustExist) {
  public static final String NOT_IN_ONE_STORE =
      "the files of one source must all be on disks, or all in one bucket or container. Make a source for each; a table can read several.";

  /** The pattern's text as a path, with no regard to wildcards. */
  public Path literal() {
    return Addresses.resolve(relativeTo, text).normalize();
  }

  /** Returns this pattern with paths that connect with other settings. */
  public FilePattern on(Stores stores) {
    Path from = Addresses.isAddress(text) ? requireNonNull(literal().getRoot()) : relativeTo;
    return new FilePattern(text, stores.adopt(from), mustExist);
  }

  /** Files are named from a folder that their source's patterns have in common. */
  public static boolean shareAStore(List<FilePattern> patterns) {
    return patterns.stream().map(pattern -> pattern.literal().getFileSystem()).distinct().count()
        <= 1;
  }
}
