package dev.lakehouse.app.internal.testing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import dev.lakehouse.app.internal.print.YamlLine;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Compares a table's rows with those that a test expects, as multisets, in the columns that each
 * expected row names.
 */
final class RowCheck {
  private static final double TOLERANCE = 1e-9;
  private static final int MOST_SHOWN = 10;

  private final List<ObjectNode> expected;
  private final List<Map<String, @Nullable Object>> found;

  /** For each found row, the expected one that it stands for, or -1. */
  private final int[] partners;

  private RowCheck(List<ObjectNode> expected, List<Map<String, @Nullable Object>> found) {
    this.expected = expected;
    this.found = found;
    partners = new int[found.size()];
    Arrays.fill(partners, -1);
  }

  /** A line for each difference. The keys of {@code found} rows must ignore letter case. */
  static List<String> differences(
      List<ObjectNode> expected, List<Map<String, @Nullable Object>> found) {
    List<String> lines = new RowCheck(expected, found).differences();
    return lines.size() <= MOST_SHOWN
        ? lines
        : ImmutableList.<String>builder()
            .addAll(lines.subList(0, MOST_SHOWN))
            .add("and " + Words.count(lines.size() - (long) MOST_SHOWN, "more difference"))
            .build();
  }

  private List<String> differences() {
    List<ObjectNode> missing = new ArrayList<>();
    for (int i = 0; i < expected.size(); i++) {
      if (!match(i, new BitSet())) {
        missing.add(expected.get(i));
      }
    }
    List<Map<String, @Nullable Object>> extra =
        IntStream.range(0, found.size())
            .filter(i -> partners[i] < 0)
            .mapToObj(found::get)
            .collect(Collectors.toCollection(ArrayList::new));
    List<String> lines = new ArrayList<>();
    boolean isOnePair = missing.size() == 1 && extra.size() == 1;
    for (ObjectNode row : missing) {
      Optional<Map<String, @Nullable Object>> nearest =
          extra.stream()
              .min(Comparator.comparingInt(other -> wrongCells(row, other).size()))
              .filter(other -> isOnePair || wrongCells(row, other).size() < row.size());
      nearest.ifPresent(extra::remove);
      lines.add(nearest.map(it -> differs(row, it)).orElse("missing:    " + YamlLine.of(row)));
    }
    Set<String> named = columnsOf(expected);
    for (Map<String, @Nullable Object> row : extra) {
      boolean isDoubled = expected.stream().anyMatch(other -> fits(other, row));
      lines.add(
          (isDoubled ? "too often:  " : "unexpected: ")
              + YamlLine.of(recorded(row, named.isEmpty() ? row.keySet() : named)));
    }
    return lines;
  }

  private static String differs(ObjectNode row, Map<String, @Nullable Object> other) {
    StringJoiner line = new StringJoiner("; ", "differs:    " + YamlLine.of(row) + ": ", "");
    for (String column : wrongCells(row, other)) {
      String value = YamlLine.of(recorded(other.get(column)));
      line.add(column + " is " + value + ", not " + YamlLine.of(row.get(column)));
    }
    return line.toString();
  }

  /** Rows may name different columns, so one that has a partner may have to take another. */
  private boolean match(int row, BitSet tried) {
    int[] fitting =
        IntStream.range(0, found.size())
            .filter(i -> fits(expected.get(row), found.get(i)))
            .toArray();
    for (int i : fitting) {
      if (partners[i] < 0) {
        partners[i] = row;
        return true;
      }
    }
    for (int i : fitting) {
      if (!tried.get(i)) {
        tried.set(i);
        if (match(partners[i], tried)) {
          partners[i] = row;
          return true;
        }
      }
    }
    return false;
  }

  private static List<String> wrongCells(ObjectNode row, Map<String, @Nullable Object> other) {
    return row.properties().stream()
        .filter(cell -> !isSame(cell.getValue(), other.get(cell.getKey())))
        .map(Map.Entry::getKey)
        .toList();
  }

  private static boolean fits(ObjectNode row, Map<String, @Nullable Object> other) {
    return row.properties().stream()
        .allMatch(cell -> isSame(cell.getValue(), other.get(cell.getKey())));
  }

  private static boolean isSame(JsonNode wanted, @Nullable Object value) {
    if (wanted.isNull() || value == null) {
      return wanted.isNull() && value == null;
    }
    if (value instanceof Map<?, ?> fields) {
      return wanted.isObject()
          && fields.entrySet().stream()
              .allMatch(
                  field -> field.getValue() == null || wanted.has(String.valueOf(field.getKey())))
          && wanted.properties().stream()
              .allMatch(
                  field ->
                      fields.containsKey(field.getKey())
                          && isSame(field.getValue(), fields.get(field.getKey())));
    }
    if (value instanceof List<?> items) {
      return wanted.isArray()
          && wanted.size() == items.size()
          && IntStream.range(0, items.size()).allMatch(i -> isSame(wanted.get(i), items.get(i)));
    }
    ValueKind kind = kindOf(value);
    return kind.parse(wanted.isContainerNode() ? wanted.toString() : wanted.asText())
        .filter(
            parsed ->
                kind.compare(parsed, value) == 0
                    || (value instanceof Double number
                        && Double.isFinite(number)
                        && Math.abs(number - (Double) parsed) <= TOLERANCE * Math.abs(number)))
        .isPresent();
  }

  private static ValueKind kindOf(Object value) {
    if (value instanceof Number) {
      return value instanceof Double
          ? ValueKind.DOUBLE
          : value instanceof Float ? ValueKind.FLOAT : ValueKind.EXACT;
    }
    if (value instanceof Instant || value instanceof LocalDateTime) {
      return ValueKind.TIME;
    }
    return value instanceof Boolean ? ValueKind.TRUTH : ValueKind.TEXT;
  }

  /** Returns the columns that any of the rows names. */
  static Set<String> columnsOf(List<ObjectNode> rows) {
    return rows.stream().flatMap(row -> Streams.stream(row.fieldNames())).collect(toImmutableSet());
  }

  /** Reads and closes the rows. The keys of each ignore letter case. */
  static List<Map<String, @Nullable Object>> read(Rows rows) throws IOException {
    List<Map<String, @Nullable Object>> all = new ArrayList<>();
    try (rows) {
      for (List<@Nullable Object> cells = rows.next(); cells != null; cells = rows.next()) {
        Map<String, @Nullable Object> row = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (int i = 0; i < cells.size(); i++) {
          row.put(rows.columns().get(i), cells.get(i));
        }
        all.add(row);
      }
    }
    return all;
  }

  /** Some columns of a row, as a test would expect them. */
  static ObjectNode recorded(Map<String, @Nullable Object> row, Collection<String> columns) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    columns.forEach(column -> json.set(column, recorded(row.get(column))));
    return json;
  }

  private static JsonNode recorded(@Nullable Object value) {
    JsonNodeFactory json = JsonNodeFactory.instance;
    if (value instanceof Map<?, ?> fields) {
      ObjectNode object = json.objectNode();
      fields.forEach((name, field) -> object.set(String.valueOf(name), recorded(field)));
      return object;
    }
    if (value instanceof List<?> items) {
      return json.arrayNode().addAll(items.stream().map(RowCheck::recorded).toList());
    }
    if (value instanceof Number number && Cells.isFinite(number)) {
      return new DecimalNode(new BigDecimal(Cells.text(number)));
    }
    return value == null
        ? json.nullNode()
        : value instanceof Boolean truth
            ? json.booleanNode(truth)
            : json.textNode(Cells.text(value));
  }
}
