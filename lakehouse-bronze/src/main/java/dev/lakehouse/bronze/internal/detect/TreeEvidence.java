package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.StoredValue;
import dev.lakehouse.core.internal.notation.ColumnEvidence;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Gathers the notation of the values at each path of some records. */
final class TreeEvidence {
  /** Contracts reach into an array by position, and hardly ever far. */
  private static final int ELEMENTS = 16;

  /** More are the keys of a map, which would fill the ledger. */
  private static final int MOST_NESTED = 2000;

  /**
   * A value inside an array counts for its position, and for all elements, which {@code explode}
   * reads.
   */
  private enum Reach {
    BOTH,
    POSITION,
    ALL
  }

  private final Pass pass;
  private final Set<String> nested = new HashSet<>();
  private final Map<String, ColumnEvidence> paths = new LinkedHashMap<>();

  TreeEvidence(Pass pass) {
    this.pass = pass;
  }

  void add(ObjectNode record, long line) {
    record.properties().forEach(field -> add(field.getKey(), field.getValue(), line, Reach.BOTH));
  }

  /** One field of a record. */
  void add(String name, JsonNode value, long line) {
    add(name, value, line, Reach.BOTH);
  }

  /** Notes a path below the top level. */
  void addPath(String path) {
    if (nested.size() <= MOST_NESTED) {
      nested.add(path);
    }
  }

  FileSchema schema(Dialect dialect, Collection<String> header) {
    // The paths are sorted, so that files of one shape share a list.
    List<String> below =
        nested.size() > MOST_NESTED
            ? null
            : nested.stream().map(FileSchema::withoutPositions).distinct().sorted().toList();
    return pass.schema(dialect, List.copyOf(header), below, ColumnEvidence.verdicts(paths, false));
  }

  /** Typed times come in this form, which says nothing about a notation. */
  private static boolean startsAsIsoDate(String text) {
    return text.length() >= 10
        && text.charAt(4) == '-'
        && text.charAt(7) == '-'
        && Character.isDigit(text.charAt(2))
        && Character.isDigit(text.charAt(1));
  }

  private void addNested(String path, JsonNode value, long line, Reach reach) {
    if (reach != Reach.POSITION) {
      addPath(path);
    }
    add(path, value, line, reach);
  }

  private void add(String path, JsonNode value, long line, Reach reach) {
    if (value.isObject()) {
      value
          .properties()
          .forEach(field -> addNested(path + "." + field.getKey(), field.getValue(), line, reach));
    } else if (value.isArray()) {
      String any = path + FileSchema.ANY_POSITION;
      for (int i = 0; i < value.size(); i++) {
        if (reach != Reach.POSITION) {
          addNested(any, value.get(i), line, Reach.ALL);
        }
        if (reach != Reach.ALL && i < ELEMENTS) {
          addNested(path + "." + i, value.get(i), line, Reach.POSITION);
        }
      }
    } else if (!value.isNull()
        && (paths.size() < pass.options.limits().columns() || paths.containsKey(path))) {
      String text =
          value instanceof StoredValue stored && !stored.isBytes() ? null : value.textValue();
      if (text == null) {
        paths.computeIfAbsent(path, any -> new ColumnEvidence()).addTypedNumber();
      } else if (!text.isEmpty()
          && text.length() <= ColumnEvidence.LONGEST
          && !Character.isLetter(text.charAt(0))
          && !startsAsIsoDate(text)) {
        paths.computeIfAbsent(path, any -> new ColumnEvidence()).add(text, line);
      }
    }
  }
}
