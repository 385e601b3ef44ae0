package dev.lakehouse.bronze.internal.detect;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.google.common.base.CharMatcher;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.Reader;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Finds the values of {@code records} for JSON that wraps its records. A document with an id of its
 * own is taken for a record, and its arrays for its parts.
 */
final class RecordPaths {
  private static final int MOST_DOCUMENTS = 20;
  private static final int DEEPEST = 4;
  private static final int MOST_KEYS = 10_000;
  private static final int LEAST_MEMBERS = 3;
  private static final Pattern USUAL =
      Pattern.compile("(?i)data|results?|records|features|values?|rows|hits|observations|docs");
  private static final Pattern PAGING =
      Pattern.compile(
          "(?i).*(page|paging|pagination|cursor|has_?more|next_?(link|token|url)).*|next|previous|offset|limit|_?meta(data)?|_?links");
  static final Pattern IDENTITY =
      Pattern.compile(
          "(?i)_?id|uuid|(?!request|trace|query|job).+_(id|number|no)|(?-i:(?!request|trace).+Id)");
  private static final Pattern NO_DATA =
      Pattern.compile(
          "(?i)(.*\\.)?(_?meta(data)?|_?links|errors|warnings|messages|schema|fields|columns|facets)(\\..*)?");

  /** Arrays of objects, and objects of them. */
  private static final class Size {
    private long bytes;
    private long elements;
  }

  private final Map<String, Size> found = new LinkedHashMap<>();
  private boolean hasIdentity;
  private boolean hasPaging;
  private int documents;

  private RecordPaths() {}

  /**
   * Returns the paths that may hold the records, or none if each document is a record. The text may
   * be cut short.
   */
  static List<String> in(Reader text, ReadLimits limits) throws IOException {
    RecordPaths paths = new RecordPaths();
    JsonFactory json =
        JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                StreamReadConstraints.builder().maxNestingDepth(limits.jsonDepth()).build())
            .build();
    try (JsonParser parser = json.createParser(text)) {
      try {
        while (parser.nextToken() != null && paths.documents < MOST_DOCUMENTS) {
          if (parser.isExpectedStartObjectToken()) {
            paths.documents++;
            paths.walk(parser, "", 0);
          }
        }
      } catch (JsonProcessingException cutShortOrBroken) {
        // What came before it is evidence all the same.

      }
      return paths.verdict(parser.currentLocation().getCharOffset());
    }
  }

  /** For a file that lacks what {@code records} names, and has the {@code others}. */
  static UnreadableFile refusal(String lack, List<String> others) {
    String remedy =
        others.isEmpty() ? "Correct the key, or narrow \"files\"" : "It has " + Words.some(others);
    return new UnreadableFile(lack + ". " + remedy + ".");
  }

  private List<String> verdict(long bytes) {
    Map<String, Size> lists = Maps.filterKeys(found, path -> !NO_DATA.matcher(path).matches());
    Optional<String> largest =
        lists.entrySet().stream()
            .max(comparing(list -> list.getValue().bytes))
            .map(Map.Entry::getKey);
    if (largest.isEmpty()) {
      return List.of();
    }
    boolean isUsual = isUsual(largest.get());
    boolean isMost = 2 * lists.values().stream().mapToLong(size -> size.bytes).sum() > bytes;
    boolean wraps =
        documents == 1
            ? isUsual || (!hasIdentity && (isMost || hasPaging))
            : !hasIdentity && (hasPaging || (isUsual && isMost));
    if (!wraps) {
      return List.of();
    }
    return lists.keySet().stream()
        .filter(path -> path.equals(largest.get()) || requireNonNull(lists.get(path)).elements > 1)
        .toList();
  }

  private static boolean isUsual(String path) {
    return USUAL.matcher(path.substring(path.lastIndexOf('.') + 1)).matches();
  }

  /** Reads the object at hand to its end. */
  private void walk(JsonParser parser, String prefix, int depth) throws IOException {
    long start = parser.currentLocation().getCharOffset();
    long members = 0;
    boolean isMap = true;
    for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
      JsonToken token = parser.nextToken();
      hasIdentity |= depth == 0 && token.isScalarValue() && IDENTITY.matcher(key).matches();
      hasPaging |= depth == 0 && PAGING.matcher(key).matches();
      // Names of fields seldom have digits, and the keys of records mostly do.
      isMap &= token == JsonToken.START_OBJECT && CharMatcher.inRange('0', '9').matchesAnyOf(key);
      if (isMap && ++members >= LEAST_MEMBERS) {
        if (members == LEAST_MEMBERS) {
          found.keySet().removeIf(path -> path.startsWith(prefix));
        }
        parser.skipChildren();
        Size size = found.computeIfAbsent(prefix + "*", any -> new Size());
        size.bytes = parser.currentLocation().getCharOffset() - start;
        size.elements = members;
      } else if (key.isEmpty() || key.contains(".") || found.size() > MOST_KEYS) {
        parser.skipChildren();
      } else if (token == JsonToken.START_OBJECT && depth < DEEPEST) {
        walk(parser, prefix + key + ".", depth + 1);
      } else if (token == JsonToken.START_ARRAY) {
        measure(parser, prefix + key);
      } else {
        parser.skipChildren();
      }
    }
    if (!isMap) {
      found.remove(prefix + "*");
    }
  }

  private void measure(JsonParser parser, String path) throws IOException {
    long last = parser.currentLocation().getCharOffset();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      JsonToken token = parser.currentToken();
      parser.skipChildren();
      if (token == JsonToken.START_OBJECT || (token == JsonToken.START_ARRAY && isUsual(path))) {
        Size size = found.computeIfAbsent(path, any -> new Size());
        size.elements++;
        size.bytes += parser.currentLocation().getCharOffset() - last;
      }
      last = parser.currentLocation().getCharOffset();
    }
  }
}
