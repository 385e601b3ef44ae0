package dev.lakehouse.core.text;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CharMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One row as one line of CSV or JSON, without its line end. */
public final class Lines {
  private static final CharMatcher FORMULA_START = CharMatcher.anyOf("=+-@\t\r");
  private static final CharMatcher NEEDS_QUOTES = CharMatcher.anyOf(",\"\r\n");

  private Lines() {}

  /** RFC 4180. A row of one null is written as quotes, since readers skip an empty line. */
  public static String csv(List<? extends @Nullable Object> row) {
    String line =
        row.stream().map(value -> value == null ? "" : csvCell(value)).collect(joining(","));
    return line.isEmpty() ? "\"\"" : line;
  }

  /** A query may give two columns one name, and an object cannot; the second becomes name_2. */
  public static Function<List<@Nullable Object>, String> json(List<String> columns) {
    List<String> keys = new ArrayList<>();
    for (String column : columns) {
      String key = column;
      for (int n = 2; keys.contains(key); n++) {
        key = column + "_" + n;
      }
      keys.add(key);
    }
    return row -> {
      ObjectNode object = JsonNodeFactory.instance.objectNode();
      IntStream.range(0, keys.size()).forEach(i -> object.set(keys.get(i), Cells.json(row.get(i))));
      return object.toString();
    };
  }

  /** Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text. */
  private static String csvCell(Object value) {
    String text = Cells.text(value);
    String start = CharMatcher.anyOf(" \n").trimLeadingFrom(text);
    if (value instanceof String && !start.isEmpty() && FORMULA_START.matches(start.charAt(0))) {
      text = "'" + text;
    }
    return text.isEmpty() || NEEDS_QUOTES.matchesAnyOf(text)
        ? '"' + text.replace("\"", "\"\"") + '"'
        : text;
  }
}
