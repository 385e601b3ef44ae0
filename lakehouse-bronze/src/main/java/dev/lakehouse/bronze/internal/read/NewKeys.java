package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Notices the keys that a file adds to an object which a table reads field by field. The landing
 * reports new top-level keys, but cannot tell such an object from a map.
 */
final class NewKeys {
  private final List<WantedColumn> columns;
  private final Set<List<String>> shapes = new HashSet<>();
  private final Set<String> known = new HashSet<>();

  private NewKeys(List<WantedColumn> columns) {
    this.columns = columns;
  }

  /**
   * Returns a sentence about the {@code fresh} files among {@code all}. The first file has no new
   * key.
   */
  static Optional<String> warning(
      List<WantedColumn> columns,
      List<BronzeFile> all,
      List<BronzeFile> fresh,
      boolean isSensitive) {
    if (fresh.isEmpty()
        || columns.stream()
            .flatMap(column -> column.from().stream())
            .noneMatch(path -> path.contains("."))) {
      return Optional.empty();
    }
    NewKeys keys = new NewKeys(columns);
    Set<String> names = fresh.stream().map(BronzeFile::name).collect(toImmutableSet());
    all.stream().filter(file -> !names.contains(file.name())).forEach(keys::add);
    Map<String, String> fileOfKey = new LinkedHashMap<>();
    fresh.forEach(file -> keys.add(file).forEach(key -> fileOfKey.put(key, file.name())));
    return fileOfKey.values().stream()
        .findFirst()
        .map(
            first ->
                "From file "
                    + Words.quote(first)
                    + " on, records have "
                    + Words.count(fileOfKey.size(), "new nested key")
                    + " that the table does not read"
                    + (isSensitive ? "" : ": " + Words.some(List.copyOf(fileOfKey.keySet())))
                    + ". Bronze keeps every key, and a column reads one with \"from\".");
  }

  /**
   * Takes note of a file's paths, and returns the new ones that stand beside those of the columns.
   */
  private List<String> add(BronzeFile file) {
    List<String> paths = file.outline().paths();
    boolean isFirst = shapes.isEmpty();
    if (paths == null || !shapes.add(paths)) {
      return List.of();
    }
    List<String> read =
        columns.stream()
            .flatMap(column -> (file.isXml() ? column.inXml() : column).from().stream())
            .map(path -> Names.loose(plain(path)) + ".")
            .toList();
    List<String> added = new ArrayList<>();
    for (String path : Lists.transform(paths, NewKeys::plain)) {
      if (known.add(Names.loose(path))
          && !isFirst
          && !Debezium.isOfEnvelope(path)
          && isBeside(Names.loose(path), read)) {
        added.add(path);
      }
    }
    return added;
  }

  /** Each of the paths that are {@code read} ends in a dot. */
  private static boolean isBeside(String path, List<String> read) {
    String parent = path.substring(0, path.lastIndexOf('.') + 1);
    return !parent.isEmpty()
        && read.stream().anyMatch(other -> other.startsWith(parent))
        && read.stream().noneMatch(other -> other.startsWith(path + ".") || path.startsWith(other));
  }

  private static String plain(String path) {
    return FileSchema.withoutPositions(path).replace(FileSchema.ANY_POSITION, "");
  }
}
