package dev.lakehouse.bronze.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.csv.DelimitedRecords;
import dev.lakehouse.bronze.internal.format.json.JsonScanner;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Detects the schema of and reads bytes as a run does, split by split. */
public record TestReader(FileSchema schema, List<Read> records) {
  /** One record. */
  public record Read(long line, List<String> fields, String problem) {
    @Override
    public String toString() {
      return line + ": " + (problem == null ? String.join("|", fields) : "! " + problem);
    }
  }

  public static TestReader of(String text) throws IOException {
    return of(text.getBytes(UTF_8));
  }

  public static TestReader of(byte[] bytes) throws IOException {
    return of(bytes, Map.of());
  }

  public static TestReader of(String text, Map<String, ?> keys) throws IOException {
    return of(text.getBytes(UTF_8), keys);
  }

  public static TestReader of(byte[] bytes, Map<String, ?> keys) throws IOException {
    return Iterables.getOnlyElement(all(bytes, keys, 1 << 16));
  }

  public static TestReader of(byte[] bytes, long markSpacing) throws IOException {
    return Iterables.getOnlyElement(all(bytes, Map.of(), markSpacing));
  }

  public static List<TestReader> all(byte[] bytes, Map<String, ?> keys, long markSpacing)
      throws IOException {
    Path file = Files.write(Files.createTempFile("reader", ""), bytes);
    try {
      List<TestReader> parts = new ArrayList<>();
      for (FileSchema schema :
          new FormatDetector(ReadOptionsLoader.of(keys), markSpacing).detect("file", file)) {
        parts.add(new TestReader(schema, read(file, schema)));
      }
      return parts;
    } finally {
      Files.delete(file);
    }
  }

  public static List<Read> read(Path file, FileSchema schema) throws IOException {
    int[] all = IntStream.range(0, schema.header().size()).toArray();
    List<Read> records = new ArrayList<>();
    List<SplitOffset> marks = schema.marks();
    for (int i = 0; i < marks.size(); i++) {
      Stretch stretch =
          Stretch.of(
              file,
              schema,
              marks.get(i),
              i + 1 < marks.size() ? marks.get(i + 1).offset() : Long.MAX_VALUE);
      try (Records split =
          schema.dialect().table() != null
              ? new DelimitedRecords(stretch, all)
              : new TreeRecords(
                  JsonScanner.of(stretch, stretch.open()),
                  schema.header().stream().map(List::of).toList())) {
        while (split.next()) {
          records.add(
              new Read(
                  split.line(),
                  Arrays.stream(all)
                      .mapToObj(index -> Objects.toString(split.value(index), ""))
                      .toList(),
                  split.problem()));
        }
      }
    }
    assertThat(records).hasSize((int) schema.records());
    return records;
  }

  public List<String> lines() {
    return records.stream().map(Read::toString).toList();
  }

  /** The header and the records without their lines, with ! for a broken one. */
  public String table() {
    return Stream.concat(
            Stream.of(schema.header()),
            records.stream()
                .map(record -> record.problem() == null ? record.fields() : List.of("!")))
        .map(fields -> String.join("|", fields))
        .collect(joining(" / "));
  }

  public String notes() {
    return String.join("\n", schema.notes());
  }
}
