package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.json.ChangedRow;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.bronze.internal.format.json.JsonScanner;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Recognizes JSON, and detects its schema. Its header is the top-level keys of all its records. */
final class JsonDetector {
  private static final Pattern NAME =
      Pattern.compile(".*\\.(json|jsonl|ndjson)", Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  private static final Pattern START =
      Pattern.compile("\\s*+(\\[\\s*+)?\\{\\s*+(\"[^\"\\n]*+\"\\s*+:|})");

  private static final Pattern ROWS = Pattern.compile("\\s*+\\[\\s*+\\[\\s*+[-\"0-9]");
  private static final Pattern PAGE_FACTS =
      Pattern.compile("\\s*+\\[\\s*+\\{[^\\[\\]{}]*+}\\s*+,(?=\\s*+\\[\\s*+\\{)");

  private JsonDetector() {}

  /** The file's dialect, if it is JSON by the options, by its name or by its first bytes. */
  static Optional<Dialect> dialect(
      Sample sample, String name, ReadOptions options, Consumer<String> notes) throws IOException {
    Optional<Dialect> json = plainDialect(sample, name, options, notes);
    if (options.unwrapsDebezium() && json.isEmpty()) {
      throw new UnreadableFile(
          "it is not JSON, but the source has \"unwrap\". Remove the key, or narrow \"files\".");
    }
    return json.map(dialect -> dialect.withDebezium(options.unwrapsDebezium()));
  }

  private static Optional<Dialect> plainDialect(
      Sample sample, String name, ReadOptions options, Consumer<String> notes) throws IOException {
    String text = sample.text();
    boolean delimitedByOptions =
        options.syntax().splitsFields()
            || options.syntax().quote().isPresent()
            || options.lines().hasHeader().isPresent();
    boolean json =
        options
            .format()
            .map(format -> format.startsWith("json"))
            .orElse(
                !delimitedByOptions
                    && ((options.unwrapsDebezium() && text.stripLeading().startsWith("null"))
                        || NAME.matcher(name).matches()
                        || START.matcher(text).lookingAt()
                        || (ROWS.matcher(text).lookingAt() && text.stripTrailing().endsWith("]"))));
    if (!json) {
      if (options.records().isPresent()) {
        throw new UnreadableFile(
            "it is not JSON, but the source has \"records\". Remove the key, or narrow \"files\".");
      }
      return Optional.empty();
    }
    if (options.records().isPresent()
        || (options.format().orElse("json").equals("json") && ROWS.matcher(text).lookingAt())) {
      String path = options.records().orElse("");
      return Optional.of(
          Dialect.of(
              new Dialect.Wrapper(
                  path,
                  sample.start().offset(),
                  ArrayRows.namesIn(sample, path, notes).orElse(null))));
    }
    List<String> lines =
        text.lines().filter(line -> !line.isBlank()).map(String::stripTrailing).toList();
    long wholeObjects =
        lines.stream().filter(line -> line.startsWith("{") && line.endsWith("}")).count();
    if (options.format().equals(Optional.of("jsonl"))
        || (!opensArray(text) && lines.size() > 1 && 2 * wholeObjects >= lines.size())) {
      return Optional.of(Dialect.of(Dialect.Format.JSON_LINES, /* indent= */ 0));
    }
    int indent =
        lines.stream()
            .filter(line -> line.contains("{"))
            .findFirst()
            .map(line -> line.indexOf('{'))
            .orElse(0);
    return Optional.of(Dialect.of(Dialect.Format.JSON, indent));
  }

  static FileSchema run(
      Sample sample, Container container, Dialect dialect, ReadLimits limits, SplitOffsets marks)
      throws IOException {
    List<String> notes = new ArrayList<>();
    SplitOffset start = dialect.wrapper() == null ? pastPageFacts(sample, notes) : sample.start();
    InputStream text = container.endLines(sample.whole());
    text.skipNBytes(start.offset());
    JsonScanner scanner =
        JsonScanner.of(
            new ByteWindow(text, start.offset(), limits.recordSize()),
            start.line(),
            dialect,
            new JsonRecordParser(sample.charset(), limits));
    Set<String> keys = new LinkedHashSet<>();
    Set<String> looseKeys = new HashSet<>();

    boolean isByColumn = false;
    boolean isOfDebezium = dialect.debezium();

    TreeEvidence evidence = new TreeEvidence(limits.columns());
    while (scanner.next()) {
      if (dialect.wrapper() != null && marks.records() == 0) {
        marks.addRecord(start.offset(), start.line());
      } else if (scanner.isAtMark()) {
        marks.addRecord(scanner.offset(), scanner.line());
      } else {
        marks.addUnmarked();
      }
      ObjectNode object = scanner.object();
      if (object != null) {
        addKeys(object, keys, looseKeys);

        evidence.add(object, scanner.line());
        isByColumn = marks.records() == 1 && holdsColumns(object);
        isOfDebezium |= marks.records() == 1 && ChangedRow.isEvent(object);
      } else if (keys.isEmpty() && ChangedRow.AVRO.equals(scanner.problem())) {
        throw new UnreadableFile("on line " + scanner.line() + ", " + ChangedRow.AVRO + ".");
      }
      if (keys.size() > limits.columns()) {
        throw UnreadableFile.pastLimit(
            "its records have more than " + Words.count(limits.columns(), "different key"),
            "columns");
      }
    }
    scanner.requireClosed(opensArray(sample.text()));

    if (isOfDebezium && !dialect.debezium()) {
      notes.add(
          "it holds Debezium's change events. For the rows inside them, set unwrap: debezium.");
    }
    if (dialect.wrapper() == null) {
      notes.addAll(isOfDebezium ? List.of() : notesOnWrapping(sample, marks.records(), isByColumn));
    } else if (!scanner.foundTheirPlace()) {
      List<String> others = recordPaths(sample);
      throw new UnreadableFile(
          "it has no array "
              + Words.quote(dialect.wrapper().path())
              + ", which \"records\" names. "
              + (others.isEmpty()
                  ? "Correct the key, or narrow \"files\"."
                  : "It has " + Words.some(others) + "."));
    }
    keys.remove("");
    return new FileSchema(
        container,
        dialect,
        limits,
        List.copyOf(keys),
        evidence.nestedPaths(),
        marks.records(),
        marks.all(),
        evidence.verdicts(),
        notes);
  }

  /** Another spelling of a known key is the same column, unless one record has both. */
  private static void addKeys(ObjectNode record, Set<String> keys, Set<String> looseKeys) {
    List<String> own = ImmutableList.copyOf(record.fieldNames());
    for (String key : own) {
      if (keys.contains(key)) {
        continue;
      }
      String loose = Names.loose(key);
      if (looseKeys.add(loose)
          || own.stream().map(Names::loose).filter(loose::equals).count() > 1) {
        keys.add(key);
      }
    }
  }

  /**
   * Whether it, or an object in it, has nothing but several equally long lists of values. pandas
   * numbers them in objects.
   */
  private static boolean holdsColumns(JsonNode object) {
    List<JsonNode> parts = ImmutableList.copyOf(object);
    return (parts.size() > 1
            && parts.stream()
                .allMatch(
                    part ->
                        part.size() > 1
                            && part.size() == parts.get(0).size()
                            && (part.isArray() ? part.get(0) : part.path("0")).isValueNode()))
        || parts.stream().filter(JsonNode::isObject).anyMatch(JsonDetector::holdsColumns);
  }

  private static List<String> notesOnWrapping(Sample sample, long records, boolean isByColumn)
      throws IOException {
    if (isByColumn) {
      return List.of(
          "it is one record that seems to hold a table column by column. Save it with an object for each row; or \"explode\" one array, and take the others' elements with \"sql\", as in temperatures[_index].");
    }
    return recordPaths(sample).stream()
        .limit(1)
        .map(
            path ->
                "it wraps its records, and is read as "
                    + Words.count(records, "record")
                    + ". For a row each, set records: "
                    + Words.quote(path)
                    + ".")
        .toList();
  }

  private static List<String> recordPaths(Sample sample) throws IOException {
    return RecordPaths.in(new StringReader(sample.decoded()), sample.limits());
  }

  /**
   * Some services answer with an array of two: facts about the page, and then the array of records.
   */
  private static SplitOffset pastPageFacts(Sample sample, List<String> notes) {
    Matcher facts = PAGE_FACTS.matcher(sample.text());
    SplitOffset start = sample.start();
    if (!facts.lookingAt()) {
      return start;
    }
    notes.add(
        "its array holds one object and then an array of them. The object is taken for facts about the page, and is passed over.");
    return new SplitOffset(
        start.offset() + facts.end(), start.line() + CharMatcher.is('\n').countIn(facts.group()));
  }

  private static boolean opensArray(String text) {
    return text.stripLeading().startsWith("[");
  }
}
