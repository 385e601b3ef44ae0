package dev.lakehouse.bronze.internal.detect;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.scan.ByteWindow;
import dev.lakehouse.bronze.internal.scan.Dialect;
import dev.lakehouse.bronze.internal.scan.JsonRecordParser;
import dev.lakehouse.bronze.internal.scan.JsonScanner;
import dev.lakehouse.bronze.internal.scan.Mark;
import dev.lakehouse.bronze.internal.scan.Survey;
import dev.lakehouse.bronze.internal.unpack.Envelope;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Recognizes JSON, and surveys it. Its header is the top-level keys of all its records. */
final class JsonSurvey {
  private static final Pattern NAME =
      Pattern.compile(".*\\.(json|jsonl|ndjson)", Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  private static final Pattern START =
      Pattern.compile("\\s*+(\\[\\s*+)?\\{\\s*+(\"[^\"\\n]*+\"\\s*+:|})");

  private JsonSurvey() {}

  /** The file's dialect, if it is JSON by the options, by its name or by its first bytes. */
  static Optional<Dialect> dialect(Sample sample, String name, ReadOptions options) {
    String text = sample.text();
    boolean delimitedByOptions =
        options.syntax().delimiter().isPresent()
            || options.syntax().quote().isPresent()
            || options.lines().hasHeader().isPresent();
    boolean json =
        options
            .format()
            .map(format -> format.startsWith("json"))
            .orElse(
                !delimitedByOptions
                    && (NAME.matcher(name).matches() || START.matcher(text).lookingAt()));
    if (!json) {
      return Optional.empty();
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

  static Survey run(
      Sample sample, Envelope envelope, Dialect dialect, ReadLimits limits, Marks marks)
      throws IOException {
    Mark start = sample.start();
    InputStream text = envelope.endLines(sample.whole());
    text.skipNBytes(start.offset());
    JsonScanner scanner =
        new JsonScanner(
            new ByteWindow(text, start.offset(), limits.recordSize()),
            start.line(),
            dialect,
            new JsonRecordParser(sample.charset(), limits));
    Set<String> keys = new LinkedHashSet<>();
    Set<String> looseKeys = new HashSet<>();
    List<String> notes = List.of();
    TreeEvidence evidence = new TreeEvidence(limits.columns());
    while (scanner.next()) {
      marks.addRecord(scanner.offset(), scanner.line());
      ObjectNode object = scanner.object();
      if (object != null) {
        addKeys(object, keys, looseKeys);
        notes = marks.records() == 1 ? wrapperNote(object) : List.of();
        evidence.add(object, scanner.line());
      }
      if (keys.size() > limits.columns()) {
        throw UnreadableFile.pastLimit(
            "its records have more than " + Words.count(limits.columns(), "different key"),
            "columns");
      }
    }
    if (dialect.format() == Dialect.Format.JSON
        && opensArray(sample.text())
        && scanner.problem() == null
        && !scanner.sawClosingBracket()) {
      throw new UnreadableFile(
          "its JSON array is never closed, so the file may have been cut short. Get it again, or add the \"]\".");
    }
    keys.remove("");
    return new Survey(
        envelope,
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

  /** A note if the file's only record wraps what look like the real ones. */
  private static List<String> wrapperNote(ObjectNode only) {
    return only.properties().stream()
        .filter(field -> field.getValue().size() > 1 && field.getValue().path(0).isObject())
        .limit(1)
        .map(
            field ->
                "it is one record, with a list of objects in "
                    + Words.quote(field.getKey())
                    + ". For a row each, save that list alone, or explode it in a gold table.")
        .toList();
  }

  private static boolean opensArray(String text) {
    return text.stripLeading().startsWith("[");
  }
}
