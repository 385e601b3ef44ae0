package dev.lakehouse.bronze.internal.input;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.commons.io.function.Uncheck;

/**
 * Notices that some files belong to a table of Delta, Iceberg or Hudi. Only its log knows which of
 * them count: the others hold rows that were changed or deleted.
 */
final class TableFolders {
  private static final Pattern INSIDE =
      Pattern.compile(".+=.*|_delta_log|_change_data|[0-9A-Za-z]{2}");

  private TableFolders() {}

  static void refuseAmong(Collection<Path> files, String source) {
    Set<Path> seen = new HashSet<>();
    for (Path file : files) {
      String name = file.toString();
      boolean isInside = name.endsWith(".parquet") || name.contains("_delta_log");
      for (Path folder = file.getParent();
          isInside && folder != null && seen.add(folder);
          folder = folder.getParent()) {
        Optional<String> kind = kindOf(folder);
        if (kind.isPresent()) {
          throw LakehouseException.failed(
              folder
                  + ", in source "
                  + quote(source)
                  + ", is "
                  + kind.get()
                  + " table. Its files also hold rows that were changed or deleted, so they cannot be read as they lie. Export the table's rows to another folder, or narrow \"files\".");
        }
        isInside = INSIDE.matcher(String.valueOf(folder.getFileName())).matches();
      }
    }
  }

  private static Optional<String> kindOf(Path folder) {
    if (Files.exists(folder.resolve("_delta_log"))) {
      return Optional.of("a Delta");
    }
    if (Files.exists(folder.resolve(".hoodie"))) {
      return Optional.of("a Hudi");
    }
    return folder.endsWith("data") && hasIcebergLog(folder.resolveSibling("metadata"))
        ? Optional.of("the data of an Iceberg")
        : Optional.empty();
  }

  private static boolean hasIcebergLog(Path folder) {
    return Files.isDirectory(folder)
        && Uncheck.apply(Folders::list, folder).stream()
            .anyMatch(file -> file.toString().endsWith(".metadata.json"));
  }
}
