package dev.lakehouse.bench;

import static java.util.Objects.requireNonNullElse;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Work on the scratch folder. */
final class Disk {
  private Disk() {}

  /** Links are not followed. */
  static void delete(Path folder) throws IOException {
    if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  static List<Path> list(Path folder) throws IOException {
    return Files.isDirectory(folder)
        ? MoreFiles.listFiles(folder).stream().sorted().toList()
        : List.of();
  }

  /** The bytes in all files below a folder. Hard links count once. */
  static long size(Path folder) throws IOException {
    Map<Object, Long> sizes = new HashMap<>();
    for (Path file : MoreFiles.fileTraverser().breadthFirst(folder.toRealPath())) {
      BasicFileAttributes found =
          Files.readAttributes(file, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
      sizes.put(
          requireNonNullElse(found.fileKey(), file), found.isRegularFile() ? found.size() : 0);
    }
    return sizes.values().stream().mapToLong(Long::longValue).sum();
  }
}
