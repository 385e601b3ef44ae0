package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.json.ChangedRow;
import dev.lakehouse.bronze.internal.format.json.JsonScanner;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.StringReader;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Recognizes JSON, and detects its schema. Its header is the top-level keys of all its records. */
record JsonDetector(Pass pass, Sample sample) {
  private static final Pattern NAME =
      Pattern.compile(".*\\.(json|jsonl|ndjson)", Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  private static final Pattern START =
      Pattern.compile("\\s*+(\\[\\s*+)?\\{\\s*+(\"[^\"\\n]*+\"\\s*+:|})");

  private static final Pattern ROWS = Pattern.compile("\\s*+\\[\\s*+\\[\\s*+[-\"0-9]");
  private static final Pattern PAGE_FACTS =
      Pattern.compile("\\s*+\\[\\s*+\\{[^\\[\\]{}]*+}\\s*+,(?=\\s*+\\[\\s*+\\{)");

  /** Whether the text is JSON by the options, by its name or by its first bytes. */
  boolean recognizes(String name) throws UnreadableFile {
    ReadOptions options = pass.options;
    String text = sample.text();
    boolean delimitedByOptions =
        options.syntax().splitsFields()
            || options.syntax().quote().isPresent()
            || options.lines().hasHeader().isPresent();
    boolean looksSo =
        (options.unwrapsDebezium() && text.stripLeading().startsWith("null"))
            || NAME.matcher(name).matches()
            || START.matcher(text).lookingAt()
            || (ROWS.matcher(text).lookingAt() && text.stripTrailing().endsWith("]"));
    boolean isJson =
        options
            .format()
            .map(format -> format.startsWith("json"))
            .orElse(looksSo && !delimitedByOptions);
    if (!isJson && (options.records().isPresent() || options.unwrapsDebezium())) {
      String key = options.records().isPresent() ? "records" : "unwrap";
      throw new UnreadableFile(
          "it is not JSON, but the source has \""
              + key
              + "\". Remove the key, or narrow \"files\".");
    }
    return isJson;
  }

  FileSchema run() throws IOException {
    ReadOptions options = pass.options;
    Dialect dialect = dialect(options).withDebezium(options.unwrapsDebezium());
    Dialect.Wrapper wrapper = dialect.wrapper();
    sample.endLinesAtReturns(options.syntax().returnsEndLines().orElse(sample.hasLoneReturns()));
    SplitOffset start = wrapper == null ? pastPageFacts() : sample.start();
    JsonScanner scanner =
        JsonScanner.of(pass.stretch(dialect, List.of(), start), sample.from(start.offset()));
    Set<String> keys = new LinkedHashSet<>();
    Set<String> looseKeys = new HashSet<>();
    boolean isByColumn = false;
    boolean isOfDebezium = dialect.debezium();
    TreeEvidence evidence = new TreeEvidence(pass);
    while (scanner.next()) {
      if (wrapper != null && pass.records() == 0) {
        pass.addRecord(start.offset(), start.line());
      } else if (scanner.isAtMark()) {
        pass.addRecord(scanner.offset(), scanner.line());
      } else {
        pass.addUnmarked();
      }
      ObjectNode object = scanner.object();
      if (object != null) {
        addKeys(object, keys, looseKeys);
        evidence.add(object, scanner.line());
        isByColumn = pass.records() == 1 && holdsColumns(object);
        isOfDebezium |= pass.records() == 1 && ChangedRow.isEvent(object);
      } else if (keys.isEmpty() && ChangedRow.AVRO.equals(scanner.problem())) {
        throw new UnreadableFile("on line " + scanner.line() + ", " + ChangedRow.AVRO + ".");
      }
      pass.checkColumns(keys.size(), "its records have", "different key");
    }
    scanner.requireClosed(opensArray(sample.text()));
    if (wrapper != null && scanner.lacksTheirPlace()) {
      throw RecordPaths.refusal(
          "it has no array " + Words.quote(wrapper.path()) + ", which \"records\" names",
          recordPaths());
    }
    if (isOfDebezium && !dialect.debezium()) {
      pass.note(
          "it holds Debezium's change events. For the rows inside them, set unwrap: debezium.");
    } else if (wrapper == null && !isOfDebezium) {
      noteWrapping(isByColumn);
    }
    keys.remove("");
    return evidence.schema(dialect, keys);
  }

  private Dialect dialect(ReadOptions options) throws IOException {
    String text = sample.text();
    Dialect json = Dialect.of(Dialect.Format.JSON);
    String format = options.format().orElse("json");
    if (options.records().isPresent()
        || (format.equals("json") && ROWS.matcher(text).lookingAt())) {
      String path = options.records().orElse("");
      List<String> names = ArrayRows.namesIn(sample, path, pass).orElse(null);
      return json.withWrapper(new Dialect.Wrapper(path, sample.start().offset(), names));
    }
    List<String> lines =
        text.lines().filter(line -> !line.isBlank()).map(String::stripTrailing).toList();
    long wholeObjects =
        lines.stream().filter(line -> line.startsWith("{") && line.endsWith("}")).count();
    if (format.equals("jsonl")
        || (!opensArray(text) && lines.size() > 1 && 2 * wholeObjects >= lines.size())) {
      return Dialect.of(Dialect.Format.JSON_LINES);
    }
    return json.withIndent(
        lines.stream()
            .mapToInt(line -> line.indexOf('{'))
            .filter(at -> at >= 0)
            .findFirst()
            .orElse(0));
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

  private void noteWrapping(boolean isByColumn) throws IOException {
    if (isByColumn) {
      pass.note(
          "it is one record that seems to hold a table column by column. Save it with an object for each row; or \"explode\" one array, and take the others' elements with \"sql\", as in temperatures[_index].");
      return;
    }
    List<String> paths = recordPaths();
    if (!paths.isEmpty()) {
      pass.note(
          "it wraps its records, and is read as "
              + Words.count(pass.records(), "record")
              + ". For a row each, set records: "
              + Words.quote(paths.get(0))
              + ".");
    }
  }

  private List<String> recordPaths() throws IOException {
    return RecordPaths.in(new StringReader(sample.decoded()), pass.options.limits());
  }

  /**
   * Some services answer with an array of two: facts about the page, and then the array of records.
   */
  private SplitOffset pastPageFacts() {
    Matcher facts = PAGE_FACTS.matcher(sample.text());
    SplitOffset start = sample.start();
    if (!facts.lookingAt()) {
      return start;
    }
    pass.note(
        "its array holds one object and then an array of them. The object is taken for facts about the page, and is passed over.");
    return new SplitOffset(
        start.offset() + facts.end(), start.line() + CharMatcher.is('\n').countIn(facts.group()));
  }

  private static boolean opensArray(String text) {
    return text.stripLeading().startsWith("[");
  }
}
