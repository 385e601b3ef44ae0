package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.scan.Survey;
import dev.lakehouse.core.internal.notation.ColumnEvidence;
import dev.lakehouse.core.internal.notation.Verdict;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gathers the notation of the values at each path of some records. */
final class TreeEvidence {
  /** Contracts reach into an array by position, and hardly ever far. */
  private static final int ELEMENTS = 16;

  /** More are the keys of a map, which would fill the ledger. */
  private static final int MOST_NESTED = 2000;

  private final int mostPaths;
  private final Set<String> nested = new HashSet<>();
  private final Map<String, ColumnEvidence> paths = new LinkedHashMap<>();

  TreeEvidence(int mostPaths) {
    this.mostPaths = mostPaths;
  }

  void add(ObjectNode record, long line) {
    record.properties().forEach(field -> add(field.getKey(), field.getValue(), line));
  }

  Map<String, Verdict> verdicts() {
    return ColumnEvidence.verdicts(paths, false);
  }

  /** Sorted, so that files of one shape share a list. */
  @Nullable List<String> nestedPaths() {
    return nested.size() > MOST_NESTED
        ? null
        : nested.stream().map(Survey::withoutPositions).distinct().sorted().toList();
  }

  private void addNested(String path, JsonNode value, long line) {
    if (nested.size() <= MOST_NESTED) {
      nested.add(path);
    }
    add(path, value, line);
  }

  private void add(String path, JsonNode value, long line) {
    if (value.isObject()) {
      value
          .properties()
          .forEach(field -> addNested(path + "." + field.getKey(), field.getValue(), line));
    } else if (value.isArray()) {
      for (int i = 0; i < Math.min(ELEMENTS, value.size()); i++) {
        addNested(path + "." + i, value.get(i), line);
      }
    } else if (!value.isNull() && (paths.size() < mostPaths || paths.containsKey(path))) {
      String text = value.asText();
      if (!value.isTextual()) {
        paths.computeIfAbsent(path, any -> new ColumnEvidence()).addTypedNumber();
      } else if (!text.isEmpty()
          && text.length() <= ColumnEvidence.LONGEST
          && !Character.isLetter(text.charAt(0))) {
        paths.computeIfAbsent(path, any -> new ColumnEvidence()).add(text, line);
      }
    }
  }
}
