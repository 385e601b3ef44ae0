package dev.lakehouse.app.internal.init;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.internal.rows.Rows;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the paths to the values inside a source's nested objects, from the first records of each
 * file.
 */
final class NestedPaths {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int RECORDS_READ = 10_000;
  private static final int DEEPEST = 4;

  /** An object with more keys than this is more likely a map than a record, and stays JSON text. */
  private static final int MOST_PATHS = 50;

  private NestedPaths() {}

  /** The paths below each top-level key. */
  static SetMultimap<String, String> of(List<BronzeFile> files, List<WantedColumn> keys)
      throws IOException {
    SetMultimap<String, String> paths = LinkedHashMultimap.create();
    for (BronzeFile file : files.stream().filter(BronzeFile::hasPaths).toList()) {
      try (Rows rows = SourceScan.text(List.of(file), keys).rows()) {
        for (int read = 0; read < RECORDS_READ; read++) {
          List<@Nullable Object> row = rows.next();
          if (row == null) {
            break;
          }
          for (int i = 0; i < keys.size(); i++) {
            String key = keys.get(i).from().get(0);
            collectBelow(key, row.get(i), paths.get(key));
          }
        }
      }
    }
    paths.asMap().values().removeIf(found -> found.size() > MOST_PATHS);
    return paths;
  }

  private static void collectBelow(String key, @Nullable Object cell, Set<String> into) {
    if (cell instanceof String text && text.startsWith("{") && into.size() <= MOST_PATHS) {
      for (Map.Entry<String, JsonNode> field : parse(text)) {
        collect(key + "." + field.getKey(), field.getValue(), 1, into);
      }
    }
  }

  private static Set<Map.Entry<String, JsonNode>> parse(String text) {
    try {
      return JSON.readTree(text).properties();
    } catch (JsonProcessingException onlyLooksLikeJson) {
      return Set.of();
    }
  }

  private static void collect(String path, JsonNode value, int depth, Set<String> into) {
    if (value.isObject() && depth < DEEPEST) {
      value
          .properties()
          .forEach(
              field -> collect(path + "." + field.getKey(), field.getValue(), depth + 1, into));
    } else if (!value.isNull()) {
      into.add(path);
    }
  }
}
