package dev.lakehouse.bronze.internal.erase;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Streams;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.HashedMentions;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.text.Names;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * Finds the records that name an erased subject, also inside an array or object and in the row
 * before a change, and those that cannot be split and hold its value.
 */
public final class SubjectSearch {
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  /** An erased subject, as one of the lists has it. */
  record Subject(String kind, String hash) {}

  private final List<ErasedSubjects> subjects;
  private final Map<String, List<HashedMentions>> mentions = new HashMap<>();

  public SubjectSearch(List<ErasedSubjects> subjects) {
    this.subjects = subjects;
  }

  /** Whether a subject of the identifier's kind has been erased. */
  public boolean seeks(Identifier identifier) {
    return subjects.stream().anyMatch(list -> list.hashes().containsKey(identifier.kind()));
  }

  /** The hash of a subject whose value stands anywhere in the text. */
  public Optional<String> inText(String text, Identifier identifier) {
    return mentions
        .computeIfAbsent(
            identifier.kind(),
            kind -> subjects.stream().map(list -> new HashedMentions(list, kind)).toList())
        .stream()
        .flatMap(each -> each.in(text, identifier.tag()).stream())
        .findFirst();
  }

  /**
   * Tells {@code found} of each record, and gives those among them that name other subjects too.
   */
  Set<Extent> in(BronzeFile file, Identifier identifier, BiConsumer<Extent, Subject> found)
      throws IOException {
    Set<Extent> shared = new HashSet<>();
    if (seeks(identifier)) {
      for (FieldScan scan :
          FieldScan.withEarlierRows(file, List.of(identifier.from()), identifier.explode())) {
        search(scan, identifier, found, shared);
      }
    }
    return shared;
  }

  private void search(
      FieldScan scan, Identifier identifier, BiConsumer<Extent, Subject> found, Set<Extent> shared)
      throws IOException {
    List<Outer> outers = scan.file().hasPaths() ? Outer.of(identifier) : List.of();
    List<List<String>> fields = new ArrayList<>(List.of(identifier.from()));
    outers.forEach(outer -> fields.add(List.of(outer.path())));
    try (RecordCursor rows = scan.open(fields, identifier.explode())) {
      boolean namesTheSubject = false;
      boolean namesAnother = false;
      while (rows.next()) {
        Records record = rows.record();
        if (rows.place().ordinal() == 0) {
          namesTheSubject = false;
          namesAnother = false;
        }
        String text = rows.value(0);
        Optional<String> hash =
            text != null
                ? inValue(text, identifier, rows.notation(0))
                : inOuterValues(rows, outers, identifier);
        // A folder's value stands even beside a broken record.
        if (hash.isEmpty() && record.problem() != null && scan.isPlain()) {
          hash = inText(record.text(), identifier);
        }
        hash.ifPresent(one -> found.accept(record.extent(), new Subject(identifier.kind(), one)));
        namesTheSubject |= hash.isPresent();
        namesAnother |= hash.isEmpty() && text != null;
        if (namesTheSubject && namesAnother) {
          shared.add(record.extent());
        }
      }
    }
  }

  /** The start of an identifier's path, and the steps that remain. */
  private record Outer(String path, List<String> rest) {
    static List<Outer> of(Identifier identifier) {
      List<Outer> outers = new ArrayList<>();
      for (String path : identifier.from()) {
        List<String> steps = Splitter.on('.').splitToList(path);
        for (int i = 1; i < steps.size(); i++) {
          outers.add(
              new Outer(String.join(".", steps.subList(0, i)), steps.subList(i, steps.size())));
        }
      }
      return outers;
    }
  }

  /**
   * A record may have an array, JSON as text, or the value itself where the path expects an object.
   */
  private Optional<String> inOuterValues(
      RecordCursor rows, List<Outer> outers, Identifier identifier) {
    List<String> values = new ArrayList<>();
    for (int i = 0; i < outers.size(); i++) {
      String text = rows.value(i + 1);
      if (text != null) {
        valuesAt(tree(text).orElse(TextNode.valueOf(text)), outers.get(i).rest())
            .forEach(values::add);
      }
    }
    return inAny(values.stream(), identifier);
  }

  private Optional<String> inAny(Stream<String> texts, Identifier identifier) {
    return texts.flatMap(text -> inValue(text, identifier, Notation.TYPED).stream()).findFirst();
  }

  private static Stream<String> valuesAt(JsonNode node, List<String> steps) {
    if (steps.isEmpty() || !node.isContainerNode()) {
      return Stream.of(textOf(node));
    }
    if (node.isArray()) {
      // A position that the array lacks means none of its elements.
      return Ints.tryParse(steps.get(0)) != null
          ? Stream.empty()
          : Streams.stream(node).flatMap(element -> valuesAt(element, steps));
    }
    return node.properties().stream()
        .filter(field -> Names.loose(field.getKey()).equals(Names.loose(steps.get(0))))
        .flatMap(field -> valuesAt(field.getValue(), steps.subList(1, steps.size())));
  }

  private Optional<String> inValue(String text, Identifier identifier, Notation notation) {
    String written = Cell.strip(text);
    Optional<String> whole = hashOf(identifier.kind(), written);
    String spelled =
        whole.isPresent() ? null : identifier.spelling().apply(text, notation).orElse(null);
    if (spelled != null) {
      whole = hashOf(identifier.kind(), identifier.tag() + spelled);
      if (whole.isEmpty() && !spelled.equals(written)) {
        whole = hashOf(identifier.kind(), spelled);
      }
    }
    if (whole.isPresent() || !looksNested(written)) {
      return whole;
    }
    Optional<JsonNode> tree = tree(written);
    // Python and PostgreSQL write arrays in ways of their own.
    if (tree.isEmpty()) {
      return inText(written, identifier);
    }
    Stream<String> values = Streams.stream(tree.get()).map(SubjectSearch::textOf);
    return inAny(Stream.concat(values, Streams.stream(tree.get().fieldNames())), identifier);
  }

  private Optional<String> hashOf(String kind, String value) {
    return subjects.stream()
        .filter(list -> list.has(kind, value))
        .findFirst()
        .map(list -> list.hash(value));
  }

  private static boolean looksNested(String text) {
    return text.startsWith("[") || text.startsWith("{");
  }

  private static Optional<JsonNode> tree(String text) {
    try {
      return looksNested(text) ? Optional.of(JSON.readTree(text)) : Optional.empty();
    } catch (JsonProcessingException e) {
      return Optional.empty();
    }
  }

  private static String textOf(JsonNode node) {
    return node.isContainerNode() ? node.toString() : node.isNull() ? "" : node.asText();
  }
}
