package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import dev.lakehouse.core.internal.text.Names;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * Names the values of JSON records that are arrays, as in {@code [["name", "people"], ["Ohio",
 * 11]]}. The names are a list of columns beside the records, or else the first record if it looks
 * like a header.
 */
final class ArrayRows {

  private static final int MOST_ROWS = 60;
  private static final ObjectMapper JSON =
      JsonMapper.builder().enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS).build();

  private ArrayRows() {}

  /** Empty unless the first record at the path is an array. */
  static Optional<List<String>> namesIn(Sample sample, String path, Pass pass) throws IOException {
    List<String> listed = List.of();
    List<List<String>> rows = new ArrayList<>();
    try (JsonParser parser = JSON.createParser(sample.decoded())) {
      for (JsonToken token = parser.nextToken();
          token != null
              && (rows.isEmpty() || (listed.isEmpty() && !parser.getParsingContext().inRoot()));
          token = parser.nextToken()) {
        if (token == JsonToken.START_ARRAY
            && rows.isEmpty()
            && Names.loose(pathOf(parser.getParsingContext())).equals(Names.loose(path))) {
          while (rows.size() < MOST_ROWS && parser.nextToken() == JsonToken.START_ARRAY) {
            rows.add(textsOf(parser.readValueAsTree()));
          }
          if (rows.isEmpty() && parser.currentToken() != JsonToken.END_ARRAY) {
            return Optional.empty();
          }
        } else if (token == JsonToken.START_ARRAY
            && Dialect.Wrapper.LIST_OF_NAMES
                .matcher(String.valueOf(parser.currentName()))
                .matches()) {
          listed = textsOf(parser.readValueAsTree());
        }
      }
    } catch (JsonProcessingException cutShortOrBroken) {
      // The rows before it are enough, and the scanner says what is wrong.
    }
    return rows.isEmpty() || rows.get(0).isEmpty()
        ? Optional.empty()
        : Optional.of(HeaderNames.distinct(names(listed, rows, pass)));
  }

  private static List<String> names(List<String> listed, List<List<String>> rows, Pass pass) {
    List<String> first = rows.get(0);
    if (listed.size() == first.size()) {
      return listed;
    }
    List<List<String>> below =
        rows.stream().skip(1).filter(row -> row.size() == first.size()).toList();
    boolean isHeader =
        HeaderEvidence.of(first, below) != HeaderEvidence.VALUES
            && first.stream()
                .noneMatch(
                    cell -> CellKind.of(cell) == CellKind.NUMBER && !cell.matches("[0-9]{4}"));
    pass.note(
        isHeader
            ? "its records are arrays, and the first is taken for their header."
            : "its records are arrays without a header, so the columns are column_1, column_2 and so on.");
    return isHeader
        ? first
        : Collections.nCopies(rows.stream().mapToInt(List::size).max().orElse(0), "");
  }

  private static List<String> textsOf(JsonNode array) {
    return Streams.stream(array)
        .map(value -> (value.isObject() ? value.path("name") : value).asText(""))
        .toList();
  }

  private static String pathOf(JsonStreamContext array) {
    Deque<String> steps = new ArrayDeque<>();
    for (JsonStreamContext context = array.getParent();
        context != null;
        context = context.getParent()) {
      if (context.inObject()) {
        steps.push(context.getCurrentName());
      }
    }
    return String.join(".", steps);
  }
}
